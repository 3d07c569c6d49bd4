import type { Edit } from '../../git/commit.js';
import { type Sides, trivialMerge } from '../../git/merge-text.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Change, TreeEntry } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Edits } from './edits.js';
import type { Note, Obstacle } from './notes.js';
import type { Patch, PatchByPatch } from './patch.js';

/** The side that a person has chosen for each conflicting unit. */
export type Choices = ReadonlyMap<string, 'ours' | 'theirs'>;

/** What a kind of record is told of the two sides that sync combines. */
export interface TwoSides {
  ours: Snapshot;
  theirs: Snapshot;
  /** The newest commit that both have. */
  common: Snapshot;
  /** A unit as it was when the two sides last agreed: the base of its three-way merge. */
  agreed: (unit: string) => Promise<TreeEntry | undefined>;
  patches: Patch[];
  /** The changes of the patches, and of a person's merge commits, which are no patches. */
  touched: Change[];
  hasMerges: boolean;
  /** Whether the remote can take our commits as they are. */
  fastForward: boolean;
  /** The remote's tip before somebody rewrote its history. */
  dropped?: string;
}

/** What has been decided so far about the units that we changed. */
export class Combination {
  /** These turn the remote's files into the result. */
  readonly edits: Edits = new Map();
  readonly settled = new Map<string, string[]>();
  readonly patchByPatch = new Map<string, PatchByPatch>();
  /** The units that cannot be sent. */
  readonly withheld = new Set<string>();
  readonly obstacles: Obstacle[] = [];
  readonly notes: Note[] = [];
  /** Whether our commits hold text that the result must not. */
  hidesText = false;

  constructor(
    readonly ledger: Ledger,
    readonly divergence: TwoSides,
    /** The units that more than one of our commits changes. */
    private readonly revised: ReadonlySet<string>,
    private readonly choices: Choices,
    /** Whether our commits may have been made under other redaction rules than the result has. */
    readonly hasNewRules: boolean,
  ) {}

  async sidesOf(unit: string): Promise<Sides<TreeEntry | undefined>> {
    const { agreed, ours, theirs } = this.divergence;
    return { base: await agreed(unit), ours: await ours.entry(unit), theirs: await theirs.entry(unit) };
  }

  /** Whether our commits hold an earlier version of the unit, besides its last. */
  isRevised(unit: string) {
    return this.revised.has(unit);
  }

  /** Gives the unit its final form, in place of every version in our commits. */
  settle(unit: string, edit: Edit | undefined) {
    this.edits.set(unit, edit ?? null);
    this.settled.set(unit, [unit]);
  }

  /** Takes the unit from the side that changed it. False, with nothing decided, if both did. */
  async takeChangedSide(unit: string) {
    const merged = trivialMerge(await this.sidesOf(unit));
    if (merged !== undefined) this.edits.set(unit, merged);
    return merged !== undefined;
  }

  /** For a file that has no rule for combining it. */
  async takeWhole(unit: string) {
    if (!(await this.takeChangedSide(unit))) await this.conflict(unit);
  }

  /** Leaves the unit to a person, unless one has already chosen a side. */
  async conflict(unit: string) {
    const chosen = this.choices.get(unit);
    if (chosen) this.settle(unit, await this.divergence[chosen].entry(unit));
    else this.withhold(unit, 'conflict', 'was changed both here and on the remote');
  }

  /** As `conflict`, for records. Ours cannot be chosen: that would overwrite what others have pushed. */
  async unmergeable(unit: string, why: string) {
    if (this.choices.get(unit) === 'theirs') this.settle(unit, await this.divergence.theirs.entry(unit));
    else this.withhold(unit, 'unmergeable', `cannot be merged: ${why.replace(/\.$/, '')}`);
  }

  withhold(unit: string, reason: Obstacle['reason'], message: string) {
    if (!this.withheld.has(unit)) this.obstacles.push({ path: unit, reason, message });
    this.withheld.add(unit);
  }
}
