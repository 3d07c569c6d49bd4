import type { Snapshot } from '../git/snapshot.js';
import { hasEnded } from '../runs/format.js';
import { readRunState } from '../runs/read.js';
import type { Combination } from './combination.js';

/**
 * Settles a run that two engines recorded. The copy that got further wins: an engine that closed a run
 * as interrupted only supposed its owner dead. If both took it to an end, the other is kept inside it.
 */
export async function combineRun(combination: Combination, folder: string) {
  const sides = await combination.sidesOf(folder);
  const { divergence, edits, notes } = combination;
  const [ours, theirs] = [
    await progressOf(divergence.ours, folder),
    await progressOf(divergence.theirs, folder),
  ];
  const oursWins = (ours.stage - theirs.stage || ours.time - theirs.time) > 0;
  const [winner, loser] = oursWins ? [sides.ours, sides.theirs] : [sides.theirs, sides.ours];
  combination.settle(folder, winner);
  if (loser && ours.stage === STAGES.ended && theirs.stage === STAGES.ended) {
    const copy = `${folder}/superseded/${loser.id.slice(0, 12)}`;
    edits.set(copy, loser);
    notes.push({ path: folder, message: `Two engines ended ${folder}. The earlier record is in ${copy}.` });
  }
}

const STAGES = { absent: 0, open: 1, interrupted: 2, ended: 3 };

async function progressOf(snapshot: Snapshot, folder: string) {
  const state = await readRunState(snapshot, folder).catch(() => undefined);
  if (!state) return { stage: STAGES.absent, time: 0 };
  const stage = state.status === 'interrupted' ? 'interrupted' : hasEnded(state.status) ? 'ended' : 'open';
  return { stage: STAGES[stage], time: Date.parse(state.updated_at) };
}

/** What the remote accepted is the truth about claims, but a lease that its owner gave up stays given up. */
export async function combineEngineFile(combination: Combination, path: string) {
  const { ours, theirs } = await combination.sidesOf(path);
  combination.settle(path, ours && theirs);
}
