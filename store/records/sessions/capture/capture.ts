import { join } from 'node:path';
import { DaybookError } from '../../../base/errors.js';
import { identityOf, readGitConfig } from '../../../git/config.js';
import type { Ledger } from '../../../ledger/ledger.js';
import { loadRedactor } from '../../../ledger/redactor.js';
import { transact } from '../../../ledger/transaction.js';
import type { Redactor } from '../../../redact/types.js';
import { derivedId } from '../../../transcripts/entries/ids.js';
import { PRIOR_HISTORY } from '../../../transcripts/prior-history.js';
import { recordOf } from '../../../transcripts/reading/records.js';
import { objectOf, stringOf, timeOf } from '../../../transcripts/values.js';
import { fileSession } from '../file.js';
import { type Identity, isDeleted, shortIdOf } from '../identity.js';
import type { History } from './validate.js';

/** A history that names no session is known by its content, so that capturing it again changes nothing. */
function identify({ meta, entries }: History, redactor: Redactor): Identity {
  const type = redactor
    .text(stringOf(meta.agent_type) ?? '')
    .trim()
    .toLowerCase();
  const agent = type
    .replace(/[^a-z\d]+/g, '-')
    .replace(/(?<=^(?:claude|codex|gemini|copilot))-(?:code|cli)$/, '');
  const said = entries.map(({ value: { seq, type, content, ts } }) => [seq, type, content, timeOf(ts)]);
  const id = stringOf(meta.session_id);
  const isShowable = id && redactor.text(id) === id;
  return {
    agent: agent.slice(0, 40) || 'unknown',
    id: isShowable ? id : derivedId(id ?? [meta.agent_id, said]),
  };
}

export function timeRangeOf({ meta, entries }: History) {
  const given = objectOf(meta.time_range);
  const times = entries.flatMap(({ value }) => timeOf(value.ts) ?? []).sort();
  const earliest = timeOf(given.earliest) ?? times[0];
  const latest = timeOf(given.latest) ?? times.at(-1);
  return earliest && latest ? { earliest, latest } : null;
}

function notStored(wasDeleted: boolean) {
  return wasDeleted
    ? new DaybookError('deleted-session', {
        message: 'This session was deleted from the ledger, and a deleted session stays deleted.',
        fix: 'To store it as a new one, give it another "session_id".',
      })
    : new DaybookError('invalid-history', {
        message: 'The history has only system entries, so there is no conversation to store.',
        fix: 'Add what the user and the assistant said.',
      });
}

/** Stores a valid history as a session of the project in `cwd`, redacted. */
export async function captureHistory(
  ledger: Ledger,
  history: History,
  { cwd, title, joins }: { cwd: string; title?: string; joins?: Identity },
) {
  const redactor = await loadRedactor(ledger, cwd);
  const identity = joins ?? identify(history, redactor);
  const { meta, entries } = history;
  const time_range = timeRangeOf(history);
  const header = { ...meta, message_count: meta.message_count ?? entries.length, time_range };
  const incoming = {
    streams: [{ reader: PRIOR_HISTORY, records: () => [[recordOf({ _meta: header }), ...entries]] }],
    facts: {
      cwd: stringOf(meta.cwd) ?? cwd,
      branch: stringOf(meta.branch),
      title: title || stringOf(meta.session_title),
      started_at: timeOf(meta.captured_at) ?? undefined,
    },
    source: 'capture-prior',
    user: identityOf(await readGitConfig(ledger.dir)).name,
  };
  const built = await transact(ledger, async (transaction) => {
    transaction.describe(`Capture the prior history of session ${shortIdOf(identity)}`);
    const filed = await fileSession(ledger, transaction, { identity, incoming }, redactor);
    if (!filed) throw notStored(await isDeleted(transaction.base, shortIdOf(identity)));
    return filed;
  });
  return {
    success: true,
    type: 'session_capture_prior',
    agent_id: redactor.text(stringOf(meta.agent_id) ?? ''),
    path: join(ledger.dir, built.folder, `${PRIOR_HISTORY}.jsonl`),
    session_name: built.meta.name,
    entry_count: entries.length,
    secrets_redacted: built.secretsRedacted,
    time_range,
    title: built.meta.title,
  };
}
