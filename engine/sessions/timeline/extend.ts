// Adds a snapshot to the timeline, with what is known of who made its changes.
import type { Checkout } from '../../../store/git/checkout.js';
import { changesBetween, emptyTree, isAbsent, resolveCommit } from '../code-repository.js';
import { mayMissAgents } from '../install/obstacles.js';
import { hasDied, readRecording, type Recording } from '../recordings/recording.js';
import { lackedBy } from '../snapshot/selection.js';
import type { TakenSnapshot } from '../snapshot/take.js';
import { authorshipOf, authorshipOfUnsaved } from './authorship.js';
import { observeFiles } from './observe-files.js';
import { commitSnapshot, moveTimeline, readSnapshot, tipOf, treeOf, type WorkState } from './timeline.js';

interface Moment {
  at: string;
  /** The session whose hook took the snapshot, and whether that was for a prompt. */
  session?: string;
  isPrompt?: boolean;
}

/** Returns the snapshot's commit. */
export async function extendTimeline(
  checkout: Checkout,
  state: WorkState,
  taken: TakenSnapshot,
  moment: Moment,
) {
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
  const isWatched = others.length > 0 && !state.has_gap && !(await mayMissAgents(checkout));
  const byPeople = new Set(isWatched ? seen : []);
  const unknown = others.filter((path) => !byPeople.has(path));
  const snapshot = await commitSnapshot(checkout, tree, tip, { actors, files, unknown, ...taken.remarks });
  await moveTimeline(checkout, snapshot);
  await observeFiles(checkout, tip, snapshot, { actors, files });
  state.pending = [...new Set([...state.pending, ...Object.keys(files)])];
  state.open = state.open.filter(
    ({ session }) => session === moment.session || isUnderWay(readRecording(session)),
  );
  Object.assign(state, { has_gap: undefined, unsaved: undefined, unseen: undefined });
  return snapshot;
}

/** A timeline's first snapshot holds a commit's files, with no authors. */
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
