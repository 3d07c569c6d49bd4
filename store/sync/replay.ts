import { mergeFile } from '../git/merge-text.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Change } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { copyUnits, type Edits } from '../records/kind/edits.js';
import type { Patch, PatchByPatch } from '../records/kind/patch.js';
import { groupWithin } from '../records/kind/paths.js';
import type { Chain } from './chain.js';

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
  patchByPatch?: ReadonlyMap<string, PatchByPatch>;
}

/** Adds the patches to the chain again, one commit for each that still changes anything, and returns its tip. */
export async function replay(ledger: Ledger, chain: Chain, patches: readonly Patch[], goal: Goal) {
  const settling = await whereToSettle(patches, goal);
  const editsFor = async (patch: Patch, unit: string, changes: Change[]) => {
    const targets = goal.settled.get(unit);
    const patchByPatch = goal.patchByPatch?.get(unit);
    if (targets) return copyUnits(goal.files, settling.get(unit) === patch ? targets : []);
    return patchByPatch
      ? patchByPatch.editsFor(patch, await chain.tip(), goal.files)
      : carryOver(ledger, changes, chain, goal.files);
  };
  for (const patch of patches) {
    const edits: Edits = new Map();
    for (const [unit, changes] of groupWithin(goal.units, patch.changes)) {
      for (const [path, edit] of await editsFor(patch, unit, changes)) edits.set(path, edit);
    }
    await chain.repeat(patch, edits);
  }
  // What somebody changed in a merge commit belongs to no patch.
  const all = [...goal.units].flatMap((unit) =>
    goal.patchByPatch?.has(unit) ? [] : (goal.settled.get(unit) ?? unit),
  );
  await chain.add(await copyUnits(goal.files, all), 'Combine changes from both sides\n');
  return chain.tip();
}

// A record stays with the commit that first wrote it, and a removal with the commit that made it.
async function whereToSettle(patches: readonly Patch[], { units, settled, files }: Goal) {
  const settling = new Map<string, Patch>();
  for (const patch of patches) {
    for (const unit of groupWithin(units, patch.changes).keys()) {
      const targets = settled.get(unit);
      if (!targets) continue;
      const isRemoved = [...(await copyUnits(files, targets)).values()].every((edit) => edit === null);
      if (isRemoved || !settling.has(unit)) settling.set(unit, patch);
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
