import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_PAGE_SIZE } from '../../../store/base/limits.js';
import { plural } from '../../../store/base/text/format.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import { listCheckpoints } from '../../../store/queries/checkpoints.js';
import {
  type Checkpoint,
  checkpointPath,
  type LinkedCommit,
  readCheckpoint,
  withCommits,
  writeCheckpoint,
} from '../../../store/records/checkpoints/checkpoint.js';
import { linesOf } from '../../../store/records/checkpoints/lines.js';
import { withheldAs } from '../../../store/records/sessions/recording/machine.js';
import { withSessionIndex } from '../../../store/records/sessions/session-index.js';
import type { Redactor } from '../../../store/redact/types.js';
import { fileRecording } from '../recordings/file.js';
import { readRecording } from '../recordings/recording.js';
import { promptKeyOf } from '../timeline/authorship.js';
import type { Actor } from '../timeline/timeline.js';
import { type Draft, idFor, type Job, type Origin } from './jobs.js';
import { mergeWithEarlier, type EarlierCheckpoint } from './merge-earlier.js';
import { RELATIONS } from './sources.js';

const FLUSH_MS = 1000;

export async function writeLink(ledger: Ledger, job: Job) {
  if ('draft' in job) return writeDraft(ledger, job.draft, job.top);
  const links = [];
  for (const { from, to, subject } of job.rewrites)
    links.push(...(await idsOn(ledger, from)).map((id) => ({ id, commit: to, subject })));
  await addLinks(ledger, links, await loadRedactor(ledger, job.top));
}

const idsOn = async (ledger: Ledger, commit: string) =>
  (await listCheckpoints(ledger, { commit, limit: MAX_PAGE_SIZE })).checkpoints.map(({ id }) => id);

interface Link {
  id: string;
  commit: LinkedCommit;
  /** Replaces the checkpoint's. */
  subject?: string;
}

/** Records that these commits, too, hold the work of these checkpoints. */
export function addLinks(ledger: Ledger, links: readonly Link[], redactor?: Redactor) {
  return transact(ledger, async (transaction) => {
    for (const id of new Set(links.map((link) => link.id))) {
      const checkpoint = await readCheckpoint(transaction.base, id);
      if (!checkpoint) continue;
      const own = links.filter((link) => link.id === id);
      const linked = withCommits(
        checkpoint,
        own.map(({ commit }) => commit),
      );
      await writeCheckpoint(
        transaction,
        { ...linked, subject: own.at(-1)?.subject ?? linked.subject },
        redactor,
      );
    }
    transaction.describe(
      `Follow ${plural(new Set(links.map(({ commit }) => commit.sha)).size, 'rewritten commit')}`,
    );
  });
}

async function writeDraft(ledger: Ledger, { actors, origins = [], ...draft }: Draft, top: string) {
  let found = await findTurns(ledger, actors);
  // An agent that commits in the middle of a turn may not have written that turn's prompt yet.
  if (found.some(({ isSure }) => !isSure))
    found = await sleep(FLUSH_MS).then(() => findTurns(ledger, actors));
  const inOrder = found.toSorted((a, b) => a.until.localeCompare(b.until));
  const positions = found.map((turn) => inOrder.indexOf(turn));
  const own: Checkpoint = {
    ...draft,
    updated_at: draft.created_at,
    attribution: 'snapshots',
    turns: inOrder.map(({ session, turn }) => ({ session, turn })),
    files: draft.files.map(({ path, runs }) => ({
      path,
      runs: runs.map((run) => ({ ...run, turn: positions[run.turn ?? -1] ?? null })),
    })),
  };
  const doubtful = new Set(positions.filter((_, at) => actors[at]?.moved_lines));
  const sha = draft.commits[0]?.sha ?? '';
  const named = await Promise.all(
    origins.map(async (origin) => ({
      ...origin,
      ids: [...(await idsOn(ledger, origin.sha)), ...origin.trailers],
    })),
  );
  const redactor = await loadRedactor(ledger, top);
  await transact(ledger, async (transaction) => {
    const isTaken = (await readCheckpoint(transaction.base, own.id)) !== undefined;
    const id = isTaken ? idFor(sha) : own.id;
    const fresh = { checkpoint: { ...own, id }, doubtful, isNamedByTrailer: id !== idFor(sha) };
    const { written, replaced } = mergeWithEarlier(fresh, await earlierThan(own, named, transaction.base));
    for (const checkpoint of written) await writeCheckpoint(transaction, checkpoint, redactor);
    if (replaced) transaction.remove(checkpointPath(replaced));
    transaction.describe(`Link commit ${sha.slice(0, 12)}`);
  });
}

/** The checkpoints of a commit's origins, oldest first, each by its surest relation. */
async function earlierThan(
  own: Checkpoint,
  origins: readonly (Origin & { ids: string[] })[],
  base: Snapshot,
) {
  const sha = own.commits[0]?.sha ?? '';
  const earlier = new Map<string, EarlierCheckpoint>();
  // A job may be done twice, and a commit may be found before its hook has reported it.
  for (const id of [own.id, idFor(sha), ...origins.flatMap(({ ids }) => ids)]) {
    const checkpoint = await readCheckpoint(base, id);
    const added_lines = own.files.flatMap(linesOf).length;
    if (checkpoint?.commits[0]?.sha === sha)
      earlier.set(id, { checkpoint, relation: 'amended', added_lines });
  }
  const surest = origins.toSorted((a, b) => RELATIONS.indexOf(a.relation) - RELATIONS.indexOf(b.relation));
  for (const { ids, ...origin } of surest) {
    for (const id of ids) {
      const checkpoint = !earlier.has(id) && (await readCheckpoint(base, id));
      if (checkpoint) earlier.set(id, { ...origin, checkpoint });
    }
  }
  return [...earlier.values()].sort((a, b) => a.checkpoint.created_at.localeCompare(b.checkpoint.created_at));
}

/** Files each actor's session, and finds its turn there. */
async function findTurns(ledger: Ledger, actors: readonly Actor[]) {
  for (const session of new Set(actors.map((actor) => actor.session))) {
    const recording = readRecording(session);
    if (recording && !withheldAs(session) && recording.state !== 'uploaded')
      await fileRecording(ledger, recording, { isOpen: true });
  }
  return withSessionIndex(ledger, (database) =>
    actors.map(({ session, until, prompt_key }) => {
      const begun = database.all<{ id: string; prompt: string }>(
        `SELECT t.id, prompt FROM sessions s JOIN turns t ON t.session = s.key
         WHERE short_id = ? AND prompt IS NOT NULL AND coalesce(ts, '') <= ? ORDER BY ts DESC, position DESC`,
        session,
        until,
      );
      const alike = begun.find(({ prompt }) => promptKeyOf(prompt) === prompt_key);
      return { session, until, turn: (alike ?? begun[0])?.id ?? null, isSure: alike !== undefined };
    }),
  );
}
