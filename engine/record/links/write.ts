import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Checkpoint,
  checkpointPath,
  type LinkedCommit,
  readCheckpoint,
  withCommits,
  writeCheckpoint,
} from '../../../store/checkpoints/checkpoint.js';
import { align, asRuns, linesOf } from '../../../store/checkpoints/lines.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import { listCheckpoints } from '../../../store/queries/checkpoints.js';
import { withheldAs } from '../../../store/recording/machine.js';
import { withCatalog } from '../../../store/sessions/catalog.js';
import { plural } from '../../../store/text/format.js';
import { fileRecording } from '../recordings/file.js';
import { readRecording } from '../recordings/recording.js';
import { promptKeyOf } from '../timeline/authorship.js';
import type { Actor } from '../timeline/timeline.js';
import type { Draft, Job } from './jobs.js';
import type { Redactor } from '../../../store/redact/types.js';

type TurnReference = Checkpoint['turns'][number];

const FLUSH_MS = 1000;

export async function writeLink(ledger: Ledger, job: Job) {
  if ('draft' in job) return writeDraft(ledger, job.draft, job.top);
  const idsOn = async (commit: string) =>
    (await listCheckpoints(ledger, { commit })).checkpoints.map(({ id }) => id);
  const links = [];
  for (const { from, to, subject } of job.rewrites) {
    const [before, [own]] = [await idsOn(from), await idsOn(to.sha)];
    // An amend that replaced the message has made a second checkpoint of the same work.
    if (own && before[0] && before.length === 1 && own !== before[0]) await absorb(ledger, before[0], own);
    else links.push(...before.map((id) => ({ id, commit: to, subject })));
  }
  await addLinks(ledger, links, await loadRedactor(ledger, job.top));
}

function absorb(ledger: Ledger, earlierId: string, laterId: string) {
  return transact(ledger, async (transaction) => {
    const [earlier, later] = [
      await readCheckpoint(transaction.base, earlierId),
      await readCheckpoint(transaction.base, laterId),
    ];
    if (!earlier || !later) return;
    writeCheckpoint(transaction, tidied(amended(earlier, later), [...earlier.turns, ...later.turns]));
    transaction.remove(checkpointPath(earlierId));
    transaction.describe('Follow an amended commit');
  });
}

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
      writeCheckpoint(transaction, { ...linked, subject: own.at(-1)?.subject ?? linked.subject }, redactor);
    }
    transaction.describe(
      `Follow ${plural(new Set(links.map(({ commit }) => commit.sha)).size, 'rewritten commit')}`,
    );
  });
}

async function writeDraft(ledger: Ledger, { actors, ...draft }: Draft, top: string) {
  let found = await findTurns(ledger, actors);
  // An agent that commits in the middle of a turn may not have written that turn's prompt yet.
  if (found.some(({ isSure }) => !isSure))
    found = await sleep(FLUSH_MS).then(() => findTurns(ledger, actors));
  const turns = found.map(({ session, turn }) => ({ session, turn }));
  const fresh: Checkpoint = { ...draft, turns, updated_at: draft.created_at, attribution: 'snapshots' };
  const inOrder = found
    .toSorted((a, b) => a.until.localeCompare(b.until))
    .map(({ session, turn }) => ({ session, turn }));
  const redactor = await loadRedactor(ledger, top);
  await transact(ledger, async (transaction) => {
    const [commit] = fresh.commits;
    const earlier = await readCheckpoint(transaction.base, fresh.id);
    const isAmended = earlier?.commits.some(({ parent }) => parent === commit?.parent);
    // A message that was copied from another commit brings that one's trailer along.
    const id = earlier && !isAmended ? hash('sha256', commit?.sha ?? '').slice(0, 12) : fresh.id;
    const checkpoint =
      earlier && isAmended
        ? tidied(amended(earlier, fresh), [...earlier.turns, ...inOrder])
        : tidied({ ...fresh, id }, inOrder);
    writeCheckpoint(transaction, checkpoint, redactor);
    transaction.describe(`Link commit ${commit?.sha.slice(0, 12)}`);
  });
}

/** Files each actor's session, and finds its turn there. */
async function findTurns(ledger: Ledger, actors: readonly Actor[]) {
  for (const session of new Set(actors.map((actor) => actor.session))) {
    const recording = readRecording(session);
    if (recording && !withheldAs(session) && recording.state !== 'uploaded')
      await fileRecording(ledger, recording, { isOpen: true });
  }
  return withCatalog(ledger, (database) =>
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

/** A line that this machine's snapshots know nothing of keeps the turn that it had. */
function amended(earlier: Checkpoint, fresh: Checkpoint): Checkpoint {
  const files = fresh.files.map((file) => {
    const lines = linesOf(file);
    const before = align(lines, earlier, file.path).map((line) => line?.turn ?? null);
    const turnOf = (at: number) => (before[at] === null ? null : fresh.turns.length + (before[at] ?? 0));
    return { ...file, runs: asRuns(lines.map((line, at) => ({ ...line, turn: line.turn ?? turnOf(at) }))) };
  });
  const { created_at, commits } = withCommits(earlier, fresh.commits);
  return { ...earlier, ...fresh, created_at, commits, files, turns: [...fresh.turns, ...earlier.turns] };
}

/** Lists each turn once, as `order` has them. */
export function tidied(checkpoint: Checkpoint, order = checkpoint.turns): Checkpoint {
  const isSame = (a: TurnReference | undefined) => (b: TurnReference) =>
    a?.session === b.session && a.turn === b.turn;
  const turns = order.filter((turn, at, all) => all.findIndex(isSame(turn)) === at);
  const positionOf = (turn: number | null) =>
    turn === null ? null : turns.findIndex(isSame(checkpoint.turns[turn]));
  const files = checkpoint.files.map((file) => ({
    ...file,
    runs: asRuns(linesOf(file).map((line) => ({ ...line, turn: positionOf(line.turn) }))),
  }));
  return { ...checkpoint, turns, files };
}
