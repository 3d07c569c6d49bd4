import type { GitConfig } from '../git/config.js';
import { DURABLY, git } from '../git/run.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { clip } from '../text/clip.js';
import { Chain, draft } from './chain.js';
import type { Choices } from './combination.js';
import { changedUnits, combine } from './combine.js';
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
  /** Whether the local commits hold text that was left out. */
  hidesText: boolean;
}

/** Builds our unpushed work on the remote's tip. No ref and no file changes. */
export async function buildOutgoing(
  ledger: Ledger,
  config: GitConfig,
  divergence: Divergence,
  choices: Choices,
): Promise<Outgoing> {
  const { ours, theirs, steps, fastForward } = divergence;
  const changed = await changedUnits(divergence);
  const { combination, redactor } = await combine(ledger, divergence, changed, choices);
  const { edits, settled, stepwise, withheld, obstacles, notes } = combination;
  if (divergence.dropped) notes.push(await keepDropped(ledger, divergence.dropped, theirs));
  const held = withCompanions(withheld, steps, changed);
  const hidesText =
    combination.hidesText || steps.some(({ message }) => (redactor?.text(message) ?? message) !== message);
  const decided = { held, obstacles, notes, hidesText };
  if (fastForward && held.size === 0 && settled.size === 0 && !hidesText) return { ...decided, tip: ours };
  if (steps.length === 0 && changed.size === 0) return { ...decided, tip: theirs };

  const chain = new Chain(ledger, config, theirs, redactor);
  const units = new Set([...changed].filter((unit) => !held.has(unit)));
  const tip = await replay(ledger, chain, steps, {
    files: await draft(ledger, theirs, edits),
    units,
    settled,
    stepwise,
  });
  return { ...decided, tip, notes: notes.concat(...[...stepwise.values()].map((each) => each.notes)) };
}

/** A withdrawn file must not go back by itself, since it may hold a secret; nor may it be lost. */
async function keepDropped(ledger: Ledger, dropped: string, theirs: Snapshot): Promise<Note> {
  const message =
    "The remote's history was rewritten. Any sessions, runs and rows that it lost were sent again.";
  const files = (await theirs.changesSince(await ledger.at(dropped))).filter(
    ({ path, before }) => before && !isRecord(path),
  );
  if (files.length === 0) return { path: '', message };
  const ref = `refs/daybook/dropped/${dropped.slice(0, 12)}`;
  await git(ledger.dir, [...DURABLY, 'update-ref', ref, dropped]);
  const names = clip(files.map(({ path }) => path).join(', '), 300);
  return {
    path: '',
    message: `${message} These files follow the remote: ${names}. To get one back: git checkout ${ref} -- FILE`,
  };
}

// Files that a person committed together go out together: half a workflow might run.
function withCompanions(withheld: ReadonlySet<string>, steps: readonly Step[], units: ReadonlySet<string>) {
  const held = new Set(withheld);
  const companions = steps.map(({ changes }) =>
    [...groupWithin(units, changes).keys()].filter((unit) => !isRecord(unit)),
  );
  for (const unit of held) {
    for (const together of companions)
      if (together.includes(unit)) for (const other of together) held.add(other);
  }
  return held;
}
