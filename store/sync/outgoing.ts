import type { GitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { Chain, draft } from './chain.js';
import { type Choices, Combination } from './combination.js';
import { changedUnits, combineUnit } from './combine.js';
import type { Divergence, Step } from './divergence.js';
import { replay } from './replay.js';
import type { Note, Obstacle } from './report.js';
import { groupWithin, isRecord } from './units.js';

/** What the remote is to have next. */
export interface Outgoing {
  tip: Snapshot;
  /** The units whose local changes are not in it. */
  held: ReadonlySet<string>;
  obstacles: Obstacle[];
  notes: Note[];
}

/** Builds our unpushed work on the remote's tip. No ref and no file changes. */
export async function buildOutgoing(
  ledger: Ledger,
  config: GitConfig,
  divergence: Divergence,
  choices: Choices,
): Promise<Outgoing> {
  const { ours, theirs, steps, fastForward } = divergence;
  const combination = new Combination(divergence, choices);
  const { edits, settled, obstacles, notes } = combination;
  if (divergence.dropped) notes.push(rewriteNote(divergence.dropped));
  const changed = await changedUnits(divergence);
  for (const unit of changed) await combineUnit(ledger, combination, unit);
  const held = heldWith(obstacles, steps, changed);
  if (fastForward && held.size === 0 && settled.size === 0) return { tip: ours, held, obstacles, notes };

  const chain = new Chain(ledger, config, theirs);
  const units = new Set([...changed].filter((unit) => !held.has(unit)));
  await replay(ledger, chain, steps, { files: await draft(ledger, theirs, edits), units, settled });
  return { tip: chain.tip, held, obstacles, notes };
}

const rewriteNote = (dropped: string): Note => ({
  path: '',
  message: `The remote's history was rewritten; it had reached ${dropped.slice(0, 12)}. Any records that it lost were sent again, and other files follow the remote.`,
});

// Files that a person committed together go out together: half a workflow might run.
function heldWith(obstacles: readonly Obstacle[], steps: readonly Step[], units: ReadonlySet<string>) {
  const held = new Set(obstacles.map(({ path }) => path));
  const companions = steps.map(({ changes }) =>
    [...groupWithin(units, changes).keys()].filter((unit) => !isRecord(unit)),
  );
  for (const unit of held) {
    for (const together of companions)
      if (together.includes(unit)) for (const other of together) held.add(other);
  }
  return held;
}
