import type { Commit } from '../../git/history.js';
import { Snapshot } from '../../git/snapshot.js';
import type { Change } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Edits } from './edits.js';
import type { Note } from './notes.js';

/** A local commit, with those of its changes that the remote still lacks. */
export interface Patch extends Commit {
  changes: Change[];
  /** Whether `changes` is all that the commit changed. */
  whole: boolean;
}

export const snapshotOf = (ledger: Ledger, commit: string | undefined) =>
  commit ? ledger.at(commit) : Promise.resolve(Snapshot.empty(ledger.objects));

/** Merges each patch into a unit by itself, so that the unit's history keeps its authors. */
export interface PatchByPatch {
  editsFor(patch: Patch, tip: Snapshot, goal: Snapshot): Promise<Edits>;
  readonly notes: Note[];
}
