import { mergeFile } from '../git/merge-text.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Change } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { type Chain, copyUnits, type Edits } from './chain.js';
import type { Step } from './divergence.js';
import type { Note } from './report.js';
import { groupWithin } from './units.js';

/** A unit with a way of its own to take one step after another. */
export interface Stepwise {
  editsFor(step: Step, tip: Snapshot, goal: Snapshot): Promise<Edits>;
  readonly notes: Note[];
}

/** Where a replay must end. */
export interface Goal {
  files: Snapshot;
  /** The units to replay. Changes to any other are left out. */
  units: ReadonlySet<string>;
  /**
   * Units of which no earlier version may be replayed, each with the units that it has become.
   * These are written once, in their final form.
   */
  settled: ReadonlyMap<string, string[]>;
  stepwise?: ReadonlyMap<string, Stepwise>;
}

/** Adds the steps to the chain again, one commit for each that still changes anything, and returns its tip. */
export async function replay(ledger: Ledger, chain: Chain, steps: readonly Step[], goal: Goal) {
  const settling = await whereToSettle(steps, goal);
  const editsFor = async (step: Step, unit: string, changes: Change[]) => {
    const [targets, stepwise] = [goal.settled.get(unit), goal.stepwise?.get(unit)];
    if (targets) return copyUnits(goal.files, settling.get(unit) === step ? targets : []);
    return stepwise
      ? stepwise.editsFor(step, await chain.tip(), goal.files)
      : carryOver(ledger, changes, chain, goal.files);
  };
  for (const step of steps) {
    const edits: Edits = new Map();
    for (const [unit, changes] of groupWithin(goal.units, step.changes)) {
      for (const [path, edit] of await editsFor(step, unit, changes)) edits.set(path, edit);
    }
    await chain.repeat(step, edits);
  }
  // What somebody changed in a merge commit belongs to no step.
  const all = [...goal.units].flatMap((unit) =>
    goal.stepwise?.has(unit) ? [] : (goal.settled.get(unit) ?? unit),
  );
  await chain.add(await copyUnits(goal.files, all), 'Combine changes from both sides\n');
  return chain.tip();
}

// A record stays with the commit that first wrote it, and a removal with the commit that made it.
async function whereToSettle(steps: readonly Step[], { units, settled, files }: Goal) {
  const settling = new Map<string, Step>();
  for (const step of steps) {
    for (const unit of groupWithin(units, step.changes).keys()) {
      const targets = settled.get(unit);
      if (!targets) continue;
      const isRemoved = [...(await copyUnits(files, targets)).values()].every((edit) => edit === null);
      if (isRemoved || !settling.has(unit)) settling.set(unit, step);
    }
  }
  return settling;
}

async function carryOver(ledger: Ledger, changes: readonly Change[], chain: Chain, goal: Snapshot) {
  const edits: Edits = new Map();
  for (const { path, before, after } of changes) {
    const merged = await mergeFile(ledger, { base: before, ours: after, theirs: await chain.entry(path) });
    edits.set(path, merged === undefined ? ((await goal.entry(path)) ?? null) : merged);
  }
  return edits;
}
