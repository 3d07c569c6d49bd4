// Adds a snapshot to the timeline, with what is known of who made its changes.
import fs from 'node:fs';
import type { Checkout } from '../../../store/git/checkout.js';
import { changesBetween, emptyTree, isAbsent, resolveCommit, run, uncommittedPaths } from '../code.js';
import { hasQueued, pendingMark } from '../hook/events.js';
import { missesAgents } from '../install/obstacles.js';
import { hasDied, readRecording, type Recording } from '../recordings/recording.js';
import { lackedBy } from '../snapshot/selection.js';
import type { TakenSnapshot } from '../snapshot/take.js';
import { authorshipOf, authorshipOfUnsaved } from './authorship.js';
import {
  commitSnapshot,
  isBusy,
  moveTimeline,
  readSnapshot,
  readWorkState,
  tipOf,
  treeOf,
  type WorkState,
  writeWorkState,
} from './timeline.js';

interface Moment {
  at: string;
  /** The session whose hook took the snapshot, and whether that was for a prompt. */
  session?: string;
  isPrompt?: boolean;
}

/** Returns the snapshot's commit. */
export async function advance(checkout: Checkout, state: WorkState, taken: TakenSnapshot, moment: Moment) {
  const tree = await treeOf(checkout, taken.index);
  const tip =
    (await tipOf(checkout)) ?? (await firstSnapshot(checkout, await resolveCommit(checkout, 'HEAD')));
  const changes = await changesBetween(checkout, tip, tree);
  const wasLacked = lackedBy(await readSnapshot(checkout, tip));
  const isLacked = lackedBy(taken.remarks);
  const unseen = new Set(state.unseen);
  const changed = changes.map(({ path }) => path);
  const seen = changes
    .filter(
      ({ path, before }) => !unseen.has(path) && !wasLacked(path, !isAbsent(before)) && !isLacked(path, true),
    )
    .map(({ path }) => path);
  const { actors, files } = state.has_gap
    ? authorshipOfUnsaved(checkout, seen, state.unsaved ?? [])
    : authorshipOf(checkout, seen, turnsUnderWay(state, moment));
  const others = changed.filter((path) => !Object.hasOwn(files, path));
  const isWatched = others.length > 0 && !state.has_gap && !(await missesAgents(checkout));
  const byPeople = new Set(isWatched ? seen : []);
  const unknown = others.filter((path) => !byPeople.has(path));
  const snapshot = await commitSnapshot(checkout, tree, tip, { actors, files, unknown, ...taken.remarks });
  await moveTimeline(checkout, snapshot);
  state.pending = [...new Set([...state.pending, ...Object.keys(files)])];
  state.open = state.open.filter(
    ({ session }) => session === moment.session || isUnderWay(readRecording(session)),
  );
  Object.assign(state, { has_gap: undefined, unsaved: undefined, unseen: undefined });
  return snapshot;
}

/** A timeline starts from a commit's files, of whose authors it knows nothing. */
export async function firstSnapshot(checkout: Checkout, commit: string | null | undefined) {
  return commitSnapshot(checkout, commit ? `${commit}^{tree}` : await emptyTree(checkout), undefined);
}

/** The likeliest author first. */
function turnsUnderWay({ open }: WorkState, { at, session, isPrompt }: Moment) {
  const isOwn = (turn: { session: string }) => Number(turn.session === session);
  return open
    .toSorted((a, b) => isOwn(b) - isOwn(a) || b.started.localeCompare(a.started))
    .map((turn) => {
      // The prompt that has just arrived may be in the transcript already, and it wrote none of this.
      const halfway = new Date((Date.parse(turn.started) + Date.parse(at)) / 2).toISOString();
      return { ...turn, until: isPrompt && isOwn(turn) ? halfway : at };
    });
}

const isUnderWay = (recording: Recording | undefined) =>
  recording?.state === 'recording' && !hasDied(recording);

/** Keeps as pending only the files that still differ from HEAD, in the work tree or in a stash. */
export async function forgetCommitted(checkout: Checkout, state: WorkState) {
  if (state.pending.length === 0) return;
  const uncommitted = new Set(await uncommittedPaths(checkout));
  for (const stash of (await run(checkout, ['stash', 'list', '--format=%H'])).split('\n').filter(Boolean)) {
    const listed = await run(checkout, ['stash', 'show', '--include-untracked', '--name-only', '-z', stash]);
    for (const path of listed.split('\0')) uncommitted.add(path);
  }
  state.pending = state.pending.filter((path) => uncommitted.has(path));
}

/** The same outside the queue. */
export async function settlePending(checkout: Checkout) {
  const state = readWorkState(checkout);
  if (state.pending.length === 0) return;
  await forgetCommitted(checkout, state);
  writeWorkState(checkout, state);
  markPending(checkout);
}

/** Git's hooks start Node only while the mark is there. */
export function markPending(checkout: Checkout) {
  // A hook queues and then marks, so unmarking and then looking misses none.
  if (!isBusy(readWorkState(checkout))) fs.rmSync(pendingMark(checkout), { force: true });
  if (isBusy(readWorkState(checkout)) || hasQueued(checkout)) fs.writeFileSync(pendingMark(checkout), '');
}

/** Notes that nobody was watching when the uncommitted changes were made. */
export async function startWatching(checkout: Checkout) {
  const unseen = await uncommittedPaths(checkout).catch(() => undefined);
  const state = readWorkState(checkout);
  if (!unseen) writeWorkState(checkout, { ...state, has_gap: true });
  else if (unseen.length)
    writeWorkState(checkout, { ...state, unseen: [...new Set([...(state.unseen ?? []), ...unseen])] });
}
