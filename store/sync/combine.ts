import { mergeFile, trivialMerge } from '../git/merge-text.js';
import { isFolder } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Combination } from './combination.js';
import { combineEngineFile, combineRun } from './combine-runs.js';
import type { Divergence } from './divergence.js';
import { isRecord, lineageOf, unitsOf } from './units.js';

/** Every unit that our commits touch. Where one side has a file and another a folder, the two are one unit. */
export async function changedUnits({ ours, theirs, agreed, touched }: Divergence) {
  const outermostFile = async (unit: string) => {
    for (const path of isRecord(unit) ? [] : lineageOf(unit)) {
      const entries = [await agreed(path), await ours.entry(path), await theirs.entry(path)];
      if (entries.some((entry) => entry && !isFolder(entry))) return path;
    }
    return unit;
  };
  return new Set(await Promise.all([...unitsOf(touched)].map(outermostFile)));
}

/** Decides what a unit is to be, once both sides' changes are in it. */
export async function combineUnit(ledger: Ledger, combination: Combination, unit: string) {
  const sides = await combination.sidesOf(unit);
  const merged = isRecord(unit) ? trivialMerge(sides) : await mergeFile(ledger, sides);
  if (merged !== undefined) combination.edits.set(unit, merged);
  else if (unit.startsWith('engine/')) await combineEngineFile(combination, unit);
  else if (unit.startsWith('runs/')) await combineRun(combination, unit);
  else await combination.conflict(unit);
}
