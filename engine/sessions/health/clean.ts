// Removes the snapshots and state that are no longer needed.
import fs from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { sharedPath } from '../../../store/ledger/enabled.js';
import { runGit, workTreesOf } from '../code-repository.js';
import { queueFolder } from '../hook/events.js';
import { readRecording } from '../recordings/recording.js';
import { abandonedObjects, freeSnapshots, requireGitIdle } from '../snapshot/free.js';
import { settlePending, startWatching } from '../timeline/pending.js';
import { withTimeline } from '../timeline/queue.js';
import {
  dropRewindPoints,
  localRewindPoints,
  type RewindPoint,
  rewindPointRef,
} from '../timeline/rewind-points.js';
import { isBusy, readWorkState, REFS, timelineRef } from '../timeline/timeline.js';

const HOUR_MS = 3_600_000;
const SAFETY_KEPT_MS = 14 * 24 * HOUR_MS;

export type Leftovers = Awaited<ReturnType<typeof listLeftovers>>;

/**
 * Finds what no running session, uncommitted work or recent rewind needs. With `all`, it includes what they need too.
 */
export async function findLeftovers(checkout: Checkout, all: boolean) {
  for (const tree of await workTreesOf(checkout)) await withTimeline(tree, () => settlePending(tree));
  const leftovers = await withTimeline(checkout, () => listLeftovers(checkout, all));
  return { ...leftovers, objects: (await abandonedObjects(checkout)).size };
}

async function listLeftovers(checkout: Checkout, all: boolean) {
  const trees = await workTreesOf(checkout);
  const busy = all ? [] : trees.filter((tree) => isBusy(readWorkState(tree)));
  const isNeeded = ({ kind, session, top, created_at }: RewindPoint) =>
    kind === 'safety'
      ? Date.now() - Date.parse(created_at) < SAFETY_KEPT_MS
      : readRecording(session ?? '')?.state === 'recording' ||
        busy.some((tree) => tree.top === top || !fs.existsSync(top));
  const points = localRewindPoints(checkout);
  const accountedFor = new Set([...points.map(({ id }) => rewindPointRef(id)), ...busy.map(timelineRef)]);
  const refs = (await runGit(checkout, ['for-each-ref', '--format=%(refname)', REFS])).split('\n');
  const pathsIn = (folder: string) => namesIn(folder).map((name) => join(folder, name));
  const isOld = (file: string) =>
    Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Infinity) > HOUR_MS;
  // A rewind that was killed while saving its safety copy had changed nothing yet, so that copy is not needed.
  const halfSaved = pathsIn(sharedPath(checkout, 'checkpoints')).filter(
    (file) => !fs.existsSync(file.replace(/\w+$/, 'json')),
  );
  return {
    checkpoints: points.filter((point) => all || !isNeeded(point)).map(({ id }) => id),
    refs: refs.filter((ref) => ref && !accountedFor.has(ref)),
    files: [...trees.flatMap((tree) => pathsIn(queueFolder(tree))).filter(isOld), ...halfSaved],
  };
}

/** Removes those of `agreed` that are still left over, and frees their space. */
export const removeLeftovers = (checkout: Checkout, agreed: Leftovers, all: boolean) =>
  withTimeline(checkout, async () => {
    await requireGitIdle(checkout);
    const now = await listLeftovers(checkout, all);
    const still = (kind: keyof Leftovers) => now[kind].filter((item) => agreed[kind].includes(item));
    for (const tree of await workTreesOf(checkout))
      if (still('refs').includes(timelineRef(tree))) await startWatching(tree);
    await dropRewindPoints(checkout, still('checkpoints'), still('refs'));
    for (const file of still('files')) fs.rmSync(file, { recursive: true, force: true });
    const freed_bytes = await freeSnapshots(checkout);
    return { checkpoints: still('checkpoints'), refs: still('refs'), files: still('files'), freed_bytes };
  });
