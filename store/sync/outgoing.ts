import type { GitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { Chain } from './chain.js';
import { type Choices, combine } from './combine.js';
import type { Divergence, Step } from './divergence.js';
import { replay } from './replay.js';
import type { Note, Obstacle } from './report.js';
import { isRecord, unitOf } from './units.js';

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
  const { goal, obstacles } = await combine(ledger, divergence, choices);
  const held = heldWith(obstacles, steps);
  if (fastForward && held.size === 0 && goal.settled.size === 0)
    return { tip: ours, held, obstacles, notes: [] };

  const chain = new Chain(ledger, config, theirs);
  await replay(ledger, chain, steps, {
    ...goal,
    units: new Set([...goal.units].filter((unit) => !held.has(unit))),
  });
  return { tip: chain.tip, held, obstacles, notes: [] };
}

// Files that a person committed together go out together: half a workflow might run.
function heldWith(obstacles: readonly Obstacle[], steps: readonly Step[]) {
  const held = new Set(obstacles.map(({ path }) => path));
  const companions = steps.map(({ changes }) =>
    changes.filter(({ path }) => !isRecord(path)).map(({ path }) => unitOf(path)),
  );
  for (const unit of held) {
    for (const together of companions)
      if (together.includes(unit)) for (const other of together) held.add(other);
  }
  return held;
}
