// Moves recordings into the ledger.
import * as z from 'zod';
import { DaybookError } from '../../../store/base/errors.js';
import { readIfThere } from '../../../store/base/files.js';
import { type JsonObject, tryParseJson } from '../../../store/base/json.js';
import { identityOf, readGitConfig } from '../../../store/git/config.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import { captureHistory } from '../../../store/records/sessions/capture/capture.js';
import { parseHistory } from '../../../store/records/sessions/capture/validate.js';
import { fileSession } from '../../../store/records/sessions/file.js';
import { sessionFolders } from '../../../store/records/sessions/identity.js';
import { pushSummary } from '../../../store/records/sessions/push-summary.js';
import { recordingFile, type Withheld, withhold } from '../../../store/records/sessions/recording/machine.js';
import { recordSettings } from '../../../store/records/sessions/recording/settings.js';
import { objectOf } from '../../../store/transcripts/values.js';
import { importSessions } from '../import/import.js';
import { type Recording, removeRecording, updateRecording } from './recording.js';

const heldText = ({ short_id }: Recording, name: string) =>
  readIfThere(recordingFile(short_id, name))?.toString();

export const folderInLedger = async (ledger: Ledger, shortId: string) =>
  (await sessionFolders(await ledger.head())).get(shortId)?.[0];

/** Puts all that a recording holds so far in the ledger. */
export async function fileRecording(ledger: Ledger, recording: Recording, { isOpen }: { isOpen: boolean }) {
  const { short_id, transcripts, top } = recording;
  if (recording.by_hand) await fileLog(ledger, recording, isOpen);
  else if (transcripts.length) {
    const { skipped } = await importSessions(ledger, {
      paths: transcripts,
      recording: { shortId: short_id, isOpen, branch: recording.branch, observed: recording.observed },
    });
    const [problem] = skipped.filter(
      ({ path, reason }) => path === transcripts[0] && !reason.includes('deleted'),
    );
    if (problem?.held_back) {
      throw new DaybookError('missing-redaction-rules', {
        message: problem.reason,
        fix: 'The recording waits until then.',
      });
    }
    if (problem && recording.turn && !(await folderInLedger(ledger, short_id))) {
      const fix = `If it is gone for good, run \`daybook record abort ${short_id}\`.`;
      throw new DaybookError('no-transcript', {
        message: `Cannot read ${problem.path}: ${problem.reason}.`,
        fix,
      });
    }
  }
  const prior = heldText(recording, 'prior.jsonl');
  if (prior)
    await captureHistory(ledger, parseHistory('The prior history', prior), { cwd: top, joins: recording });
}

/** What a recording by hand has logged so far. */
export async function draftOfLog(ledger: Ledger, recording: Recording, isOpen: boolean) {
  const { top, title, started_at } = recording;
  const lines = (heldText(recording, 'log.jsonl') ?? '').split('\n');
  const records = lines
    .map((line) => ({ line, value: tryParseJson(line) as JsonObject }))
    .filter(({ value }) => value);
  const user = identityOf(await readGitConfig(ledger.dir)).name;
  const streams = [{ reader: 'ox', records: () => [records] }];
  const incoming = {
    streams,
    facts: { cwd: top, title, started_at, branch: recording.branch },
    source: 'record',
    user,
    isOpen,
    observed: recording.observed,
  };
  return { identity: { agent: recording.agent, id: recording.id }, incoming };
}

async function fileLog(ledger: Ledger, recording: Recording, isOpen: boolean) {
  const draft = await draftOfLog(ledger, recording, isOpen);
  const redactor = await loadRedactor(ledger, recording.top);
  await transact(ledger, (transaction) => {
    transaction.describe(`Record session ${recording.short_id}`);
    return fileSession(ledger, transaction, draft, redactor);
  });
}

/** Files a recording that has ended, unless its score holds it back. Returns what became of it. */
export async function finishRecording(
  ledger: Ledger,
  recording: Recording,
  { force = false } = {},
): Promise<Withheld | 'uploaded'> {
  const { short_id, top } = recording;
  const summary = heldText(recording, 'summary.json');
  const score = z.number().safeParse(objectOf(tryParseJson(summary ?? '')).quality_score).data ?? Infinity;
  const { discard_below, local_below } = await ledger.settings(recordSettings);
  const isHeldBack =
    !force && score < Math.max(discard_below, local_below) && !(await folderInLedger(ledger, short_id));
  const outcome = !isHeldBack ? 'uploaded' : score < discard_below ? 'canceled' : 'local';
  withhold(short_id, outcome === 'uploaded' ? undefined : outcome);
  if (outcome === 'canceled') {
    removeRecording(short_id);
    return outcome;
  }
  if (outcome === 'uploaded') {
    await fileRecording(ledger, recording, { isOpen: false });
    const folder = summary && recording.state !== 'uploaded' && (await folderInLedger(ledger, short_id));
    if (folder) await pushSummary(ledger, folder, { name: 'The summary', text: summary }, top);
  }
  // The agent may have been resumed meanwhile.
  await updateRecording(short_id, (now) =>
    now?.seen_at === recording.seen_at ? { ...now, state: outcome } : undefined,
  );
  return outcome;
}
