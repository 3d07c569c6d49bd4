import fs from 'node:fs';
import { basename } from 'node:path';
import { codeOf, DaybookError } from '../../store/base/errors.js';
import { writeAtomically } from '../../store/base/files.js';
import { formatChoices } from '../../store/base/text/format.js';
import { findCheckout } from '../../store/git/checkout.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { findSession, type ListedSession, listSessions } from '../../store/queries/sessions.js';
import { readSession, type StoredSession, type Stream } from '../../store/records/sessions/meta.js';
import { projectOf } from '../../store/records/sessions/project.js';
import { recordingPath } from '../../store/records/sessions/recording/machine.js';
import { storedRecords } from '../../store/records/sessions/streams.js';
import { placeholderOf } from '../../store/transcripts/placeholder.js';
import type { SourceRecord } from '../../store/transcripts/types.js';
import { agentNamed, agentsWith } from '../agents/agents.js';
import type { ResumeFromFile } from '../agents/types.js';
import { readCommits, resolveCommit } from './code-repository.js';
import { checkpointsOf } from './links/why.js';

const BRANCH_DEPTH = 200;

/** The id goes into a path and a command, and it comes from a ledger that others write to. */
const SAFE_ID = /^\w[\w-]*$/;

/** A commit means the session that last worked on it, and a branch that of its latest commit that has one. */
async function sessionMeant(ledger: Ledger, cwd: string, given: string) {
  const checkout = findCheckout(cwd);
  const commit =
    checkout &&
    ((await resolveCommit(checkout, given)) ?? (await resolveCommit(checkout, `origin/${given}`)));
  if (checkout && commit) {
    for (const each of await readCommits(checkout, [
      `--max-count=${commit.startsWith(given) ? 1 : BRANCH_DEPTH}`,
      commit,
    ])) {
      const session = (await checkpointsOf(ledger, each))[0]?.checkpoint.turns.at(-1)?.session;
      if (session) return findSession(ledger, session);
    }
    const [latest] = (
      await listSessions(ledger, { branch: given, project: (await projectOf({ cwd })).project_id, limit: 1 })
    ).sessions;
    if (latest) return latest;
  }
  return findSession(ledger, given).catch((error) => {
    if (!commit || !codeOf(error)?.startsWith('unknown')) throw error;
    throw new DaybookError('no-session', {
      message: `The ledger links no session to ${given}.`,
      fix: 'Run `daybook sync`, or name the session.',
    });
  });
}

async function recordsOf(session: StoredSession, stream: Stream) {
  const records: SourceRecord[][] = [];
  for await (const batch of storedRecords(session, stream))
    records.push(batch.filter(({ value }) => !placeholderOf(value)));
  return records.flat();
}

function lastTimeIn(text: Buffer) {
  const end = text.toString('latin1', Math.max(0, text.lastIndexOf('"timestamp"') - 100_000));
  return Math.max(
    0,
    ...Array.from(end.matchAll(/"timestamp": ?"([^"]+)"/g), ([, time = '']) => Date.parse(time) || 0),
  );
}

/** Puts a session where its agent finds it on this machine. `confirm` is asked before a newer transcript is replaced. */
export async function resume(
  ledger: Ledger,
  cwd: string,
  given: string,
  confirm: (preview: string) => Promise<void>,
) {
  return restoreSession(ledger, cwd, await sessionMeant(ledger, cwd, given), confirm);
}

/** Without `confirm`, a newer transcript stays. */
export async function restoreSession(
  ledger: Ledger,
  cwd: string,
  { path, origin }: ListedSession,
  confirm?: (preview: string) => Promise<void>,
) {
  const session = await readSession(await ledger.head(), path);
  const { name, agent, id, streams } = session.meta;
  const own = streams.filter(({ reader, subagent }) => reader === agent && /^[\w-]*$/.test(subagent ?? ''));
  const main = own.find(({ subagent }) => subagent === undefined);
  const how = agentNamed(agent)?.resume;
  if (!main || !how || !SAFE_ID.test(id)) {
    throw new DaybookError('cannot-resume', {
      message: `${name} is not a transcript of ${formatChoices(agentsWith('resume').map(({ title }) => title))}.`,
      fix: `Give your agent the output of \`daybook session export ${name}\` instead.`,
    });
  }
  const about = { session: name, agent, id, command: how.command(id) };
  if ('importRecords' in how) {
    how.importRecords(
      (await recordsOf(session, main)).map(({ value }) => value),
      cwd,
    );
    return { ...about, path: null, replaced: null };
  }
  const replaced = await restoreStream(how, session, main, cwd, confirm);
  for (const stream of own) if (stream !== main) await restoreStream(how, session, stream, cwd);
  if (
    how.forkNeedsOrigin &&
    origin?.name &&
    !fs.existsSync(how.transcriptFile({ ...session.meta, id: origin.id }, cwd))
  )
    await restoreSession(ledger, cwd, await findSession(ledger, origin.name), confirm);
  return { ...about, path: how.transcriptFile(session.meta, cwd), replaced };
}

/** Returns where it saved a transcript that it replaced. Without `confirm`, a newer one stays. */
async function restoreStream(
  how: ResumeFromFile,
  session: StoredSession,
  stream: Stream,
  cwd: string,
  confirm?: (preview: string) => Promise<void>,
) {
  const file = how.transcriptFile(session.meta, cwd, stream.subagent);
  const stored = Buffer.concat(
    (await recordsOf(session, stream)).map(({ line }) => Buffer.from(`${line}\n`)),
  );
  const local = fs.existsSync(file) ? fs.readFileSync(file) : undefined;
  const lead = local ? lastTimeIn(local) - lastTimeIn(stored) : -1;
  // The same transcript is better left, since it has nothing redacted.
  if (lead === 0 || (lead > 0 && !confirm)) return null;
  if (lead > 0)
    await confirm?.(
      `${file} is newer than the ledger's copy. This replaces it, and keeps it under DAYBOOK_HOME.`,
    );
  const backup = local ? recordingPath('replaced', `${Date.now()}-${basename(file)}`) : null;
  if (local && backup) writeAtomically(backup, local, 0o600);
  writeAtomically(file, stored, 0o600);
  return backup;
}
