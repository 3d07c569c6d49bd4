import { posix } from 'node:path';
import { trivialMerge } from '../../git/merge-text.js';
import type { Snapshot } from '../../git/snapshot.js';
import { isFolder, sameEntry } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Combination } from '../kind/combination.js';
import { copyUnits, draft, type Edits } from '../kind/edits.js';
import type { Note } from '../kind/notes.js';
import { type Patch, type PatchByPatch, snapshotOf } from '../kind/patch.js';
import { mergeTable } from './merge.js';

// Each patch reads the whole table. Past this many, they are merged as one, which loses who wrote what and saves the time.
const MOST_PATCHES = 200;

/**
 * Merges a table as a whole, which shows whether it can be. Where several commits changed it, each is
 * then merged by itself during the replay, so that its history still says who wrote what.
 */
export async function combineTable(combination: Combination, folder: string) {
  const { ledger, divergence, edits } = combination;
  const { ours, theirs, common, patches, hasMerges, fastForward } = divergence;
  const sides = await combination.sidesOf(folder);
  if (!Object.values(sides).some(isFolder)) return combination.takeWhole(folder);
  const trivial = trivialMerge(sides);
  if (trivial !== undefined) {
    if ((hasMerges && !fastForward) || !sameEntry(sides.base, sides.theirs))
      combination.settle(folder, trivial);
    else edits.set(folder, trivial);
    return;
  }
  const slug = posix.basename(folder);
  const base = await draft(ledger, common, new Map([[folder, sides.base ?? null]]));
  const whole = await mergeTable(slug, { base, ours, theirs });
  if (whole.conflict) {
    const { path, line, message, fix } = whole.conflict;
    return combination.unmergeable(folder, `${path}${line ? `:${line}` : ''}: ${message}. ${fix}`);
  }
  for (const [path, edit] of whole.edits) edits.set(path, edit);
  const notes = whole.notes.map((note) => ({ path: folder, ...note }));
  const count = patches.filter(({ changes }) =>
    changes.some(({ path }) => path.startsWith(`${folder}/`)),
  ).length;
  if (count > 1 && count <= MOST_PATCHES && !hasMerges) {
    combination.patchByPatch.set(folder, new TableReplay(ledger, folder, notes));
  } else {
    combination.settled.set(folder, [folder]);
    for (const note of notes) combination.notes.push(note);
  }
}

class TableReplay implements PatchByPatch {
  notes: Note[] = [];
  #isSettled = false;

  constructor(
    private readonly ledger: Ledger,
    private readonly folder: string,
    private readonly notesOfWhole: Note[],
  ) {}

  async editsFor(patch: Patch, tip: Snapshot, goal: Snapshot): Promise<Edits> {
    if (this.#isSettled) return new Map();
    const base = await snapshotOf(this.ledger, patch.parents[0]);
    const ours = await this.ledger.at(patch.id);
    const merge = await mergeTable(posix.basename(this.folder), { base, ours, theirs: tip });
    if (merge.conflict) {
      // Such as a mistake made by hand, which a later commit corrects.
      this.#isSettled = true;
      this.notes = this.notesOfWhole;
      return copyUnits(goal, [this.folder]);
    }
    this.notes = this.notes.concat(merge.notes.map((note) => ({ path: this.folder, ...note })));
    return merge.edits;
  }
}
