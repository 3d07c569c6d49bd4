import type { GitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { draft } from '../records/kind/edits.js';
import type { Note, Obstacle } from '../records/kind/notes.js';
import type { Patch } from '../records/kind/patch.js';
import { groupWithin } from '../records/kind/paths.js';
import { isRecord } from '../records/kinds.js';
import { Chain } from './chain.js';
import { changedUnits, combine, type Decisions } from './combine.js';
import type { Divergence } from './divergence.js';
import { keepDropped } from './dropped.js';
import { replay } from './replay.js';

/** What the remote is to have next. */
export interface Outgoing {
  tip: Snapshot;
  /** The units whose local changes are not in it. */
  held: ReadonlySet<string>;
  obstacles: Obstacle[];
  notes: Note[];
  /** Whether the local commits hold text that was left out. */
  hidesText: boolean;
}

/** Builds our unpushed work on the remote's tip. No ref and no file changes. */
export async function buildOutgoing(
  ledger: Ledger,
  config: GitConfig,
  divergence: Divergence,
  decisions: Decisions = {},
): Promise<Outgoing> {
  const { ours, theirs, patches, fastForward } = divergence;
  const changed = await changedUnits(divergence);
  const { combination, redactor } = await combine(ledger, divergence, changed, decisions);
  const { edits, settled, patchByPatch, withheld, obstacles, notes } = combination;
  const dropped = divergence.dropped ? await keepDropped(ledger, divergence.dropped, divergence) : undefined;
  if (dropped) notes.push(dropped.note);
  const held = withCompanions(withheld, patches, changed);
  const hidesText =
    combination.hidesText || patches.some(({ message }) => (redactor?.text(message) ?? message) !== message);
  const decided = { held, obstacles, notes, hidesText };
  if (fastForward && held.size === 0 && settled.size === 0 && !hidesText) return { ...decided, tip: ours };
  if (patches.length === 0 && changed.size === 0 && !dropped) return { ...decided, tip: theirs };

  const chain = new Chain(ledger, config, theirs, redactor);
  if (dropped) await chain.add(dropped.purges, 'Keep the purges that a force push dropped\n');
  const units = new Set([...changed].filter((unit) => !held.has(unit)));
  const tip = await replay(ledger, chain, patches, {
    files: await draft(ledger, theirs, edits),
    units,
    settled,
    patchByPatch,
  });
  return { ...decided, tip, notes: notes.concat(...[...patchByPatch.values()].map((each) => each.notes)) };
}

// Files that a person committed together are held back together, or half a workflow might run.
function withCompanions(
  withheld: ReadonlySet<string>,
  patches: readonly Patch[],
  units: ReadonlySet<string>,
) {
  const held = new Set(withheld);
  const companions = patches.map(({ changes }) =>
    [...groupWithin(units, changes).keys()].filter((unit) => !isRecord(unit)),
  );
  for (const unit of held) {
    for (const together of companions)
      if (together.includes(unit)) for (const other of together) held.add(other);
  }
  return held;
}
