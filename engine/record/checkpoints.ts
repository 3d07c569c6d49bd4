// A repository's checkpoints: its snapshots on this machine, and its commits in the ledger.
import fs from 'node:fs';
import { join } from 'node:path';
import { allCheckpoints } from '../../store/checkpoints/credit.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { describeTurns } from '../../store/queries/checkpoints.js';
import type { Checkout } from '../../store/recording/checkout.js';
import { namesIn } from '../../store/recording/machine.js';
import { projectOf } from '../../store/sessions/project.js';
import { matchName } from '../../store/text/match-name.js';
import { run, workTreesOf } from './code.js';
import { queueFolder } from './hook/events.js';
import { readRecording } from './recordings/recording.js';
import { withTimeline } from './timeline/queue.js';
import {
  checkpointRef,
  dropCheckpoints,
  type LocalCheckpoint,
  localCheckpoints,
  readWorkState,
  REFS,
  timelineRef,
} from './timeline/timeline.js';

const HOUR_MS = 3_600_000;
const SAFETY_KEPT_MS = 14 * 24 * HOUR_MS;

/** Newest first. Outside a repository, those of every project's commits. */
export async function checkpointsAt(
  ledger: Ledger,
  checkout: Checkout | undefined,
  { everyProject = false } = {},
) {
  const project = checkout && !everyProject && (await projectOf({ cwd: checkout.top })).project_id;
  const linked = (await allCheckpoints(ledger)).filter(
    ({ project_id }) => !project || project_id === project,
  );
  const turns = await describeTurns(
    ledger,
    linked.map(({ turns }) => turns.at(-1) ?? { session: '', turn: null }),
  );
  const commits = linked.map(({ id, commit, created_at }, at): LocalCheckpoint => {
    const { short_id = null, prompt = null } = turns[at] ?? {};
    return { id, kind: 'commit', snapshot: commit, created_at, top: '', session: short_id, prompt };
  });
  return [...commits, ...(checkout ? localCheckpoints(checkout) : [])].sort((a, b) =>
    b.created_at.localeCompare(a.created_at),
  );
}

export const checkpointNamed = (given: string, all: readonly LocalCheckpoint[]) =>
  matchName(given, all, {
    noun: 'checkpoint',
    listCommand: 'daybook checkpoint list',
    namesOf: ({ id, snapshot }) => [id, snapshot],
  });

/** A session goes by its name once the ledger has it, and by its short id until then. */
export async function describeCheckpoints(ledger: Ledger, checkpoints: readonly LocalCheckpoint[]) {
  const sessions = await describeTurns(
    ledger,
    checkpoints.map(({ session }) => ({ session: session ?? '', turn: null })),
  );
  return checkpoints.map(({ id, kind, session, prompt, created_at, snapshot }, at) => ({
    ...{ id, kind, session: sessions[at]?.session ?? session, prompt, created_at },
    commit: kind === 'commit' ? snapshot : null,
  }));
}

/** What no session under way, no uncommitted work and no recent rewind needs. */
export async function findLeftovers(checkout: Checkout) {
  const trees = await workTreesOf(checkout);
  const busy = trees.filter((tree) =>
    Object.values(readWorkState(tree)).some((list: unknown[]) => list.length > 0),
  );
  const isNeeded = ({ kind, session, top, created_at }: LocalCheckpoint) =>
    kind === 'safety'
      ? Date.now() - Date.parse(created_at) < SAFETY_KEPT_MS
      : readRecording(session ?? '')?.state === 'recording' ||
        busy.some((tree) => tree.top === top || !fs.existsSync(top));
  const all = localCheckpoints(checkout);
  const accountedFor = new Set([...all.map(({ id }) => checkpointRef(id)), ...busy.map(timelineRef)]);
  const refs = (await run(checkout, ['for-each-ref', '--format=%(refname)', REFS])).split('\n');
  const files = trees.flatMap((tree) =>
    namesIn(queueFolder(tree)).map((name) => join(queueFolder(tree), name)),
  );
  return {
    checkpoints: all.filter((checkpoint) => !isNeeded(checkpoint)).map(({ id }) => id),
    refs: refs.filter((ref) => ref && !accountedFor.has(ref)),
    files: files.filter(
      (file) => Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Infinity) > HOUR_MS,
    ),
  };
}

/** Removes those of `agreed` that are still left over. */
export const removeLeftovers = (checkout: Checkout, agreed: Awaited<ReturnType<typeof findLeftovers>>) =>
  withTimeline(checkout, async () => {
    const now = await findLeftovers(checkout);
    const still = (kind: keyof typeof now) => now[kind].filter((item) => agreed[kind].includes(item));
    await dropCheckpoints(checkout, still('checkpoints'), still('refs'));
    for (const file of still('files')) fs.rmSync(file, { force: true });
    return { checkpoints: still('checkpoints'), refs: still('refs'), files: still('files') };
  });
