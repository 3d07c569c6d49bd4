import { trivialMerge } from '../../git/merge-text.js';
import type { Snapshot } from '../../git/snapshot.js';
import { sameEntry } from '../../git/trees.js';
import type { Redactor } from '../../redact/types.js';
import type { Combination } from '../kind/combination.js';
import { hasEnded } from './format.js';
import { readRunState } from './read.js';
import { redactStoredRun } from './redact.js';

/** Decides about a run's folder, and applies new rules to what it takes from this side. */
export async function combineRun(combination: Combination, folder: string, redactor: Redactor) {
  const sides = await combination.sidesOf(folder);
  const merged = trivialMerge(sides);
  const ourPlace = merged === undefined ? await chooseCopy(combination, folder) : folder;
  if (merged !== undefined) combination.edits.set(folder, merged);
  if (!combination.hasNewRules || !ourPlace || (merged && sameEntry(merged, sides.theirs))) return;

  const hidden =
    merged === null
      ? new Map<string, null>()
      : await redactStoredRun(combination.divergence.ours, folder, redactor);
  for (const [path, content] of hidden) combination.edits.set(ourPlace + path.slice(folder.length), content);
  if (hidden.size === 0 && !combination.isRevised(folder)) return;
  combination.settled.set(folder, [folder]);
  combination.hidesText = true;
}

/**
 * Of two engines' records of one run, the one that got further wins: an engine that closed a run as
 * interrupted only assumed that its owner had died. If both ended it, the earlier is kept inside the later.
 * Returns where our copy now is, if anywhere.
 */
async function chooseCopy(combination: Combination, folder: string) {
  const sides = await combination.sidesOf(folder);
  const { divergence, edits, notes } = combination;
  const ours = await progressOf(divergence.ours, folder);
  const theirs = await progressOf(divergence.theirs, folder);
  const oursWins = (ours.stage - theirs.stage || ours.time - theirs.time) > 0;
  const [winner, loser] = oursWins ? [sides.ours, sides.theirs] : [sides.theirs, sides.ours];
  combination.settle(folder, winner);
  if (!loser || Math.min(ours.stage, theirs.stage) < STAGES.ended) return oursWins ? folder : undefined;

  const copy = `${folder}/superseded/${loser.id.slice(0, 12)}`;
  edits.set(copy, loser);
  notes.push({ path: folder, message: `Two engines ended ${folder}. The earlier record is in ${copy}.` });
  return oursWins ? folder : copy;
}

const STAGES = { absent: 0, open: 1, interrupted: 2, ended: 3 };

async function progressOf(snapshot: Snapshot, folder: string) {
  const state = await readRunState(snapshot, folder).catch(() => undefined);
  if (!state) return { stage: STAGES.absent, time: 0 };
  const stage = state.status === 'interrupted' ? 'interrupted' : hasEnded(state.status) ? 'ended' : 'open';
  return { stage: STAGES[stage], time: Date.parse(state.updated_at) };
}
