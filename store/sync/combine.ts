import { mergeFile } from '../git/merge-text.js';
import { sameEntry } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { draft, type Edits } from './chain.js';
import type { Divergence } from './divergence.js';
import type { Goal } from './replay.js';
import type { Obstacle } from './report.js';
import { groupByUnit } from './units.js';

/** A person's word on how a conflict ends, by unit. */
export type Choices = ReadonlyMap<string, 'ours' | 'theirs'>;

/** Decides what every unit that we changed is to be, once both sides' changes are in it. */
export async function combine(ledger: Ledger, divergence: Divergence, choices: Choices) {
  const { ours, theirs, agreed, changes, steps } = divergence;
  const units = new Set(groupByUnit([...changes, ...steps.flatMap((step) => step.changes)]).keys());
  const edits: Edits = new Map();
  const settled = new Map<string, string[]>();
  const obstacles: Obstacle[] = [];
  for (const unit of units) {
    const sides = {
      base: await agreed(unit),
      ours: await ours.entry(unit),
      theirs: await theirs.entry(unit),
    };
    const merged = await mergeFile(ledger, sides);
    const chosen = merged === undefined && choices.get(unit);
    if (chosen) {
      edits.set(unit, sides[chosen] ?? null);
      settled.set(unit, [unit]);
    } else if (merged === undefined) {
      obstacles.push({ path: unit, reason: 'conflict', message: 'was changed both here and on the remote' });
    } else if (!sameEntry(sides.base, sides.ours)) edits.set(unit, merged);
  }
  const goal: Goal = { files: await draft(ledger, theirs, edits), units, settled };
  return { goal, obstacles };
}
