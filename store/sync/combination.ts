import type { Edit } from '../git/commit.js';
import type { Sides } from '../git/merge-text.js';
import type { TreeEntry } from '../git/trees.js';
import type { Edits } from './chain.js';
import { type Divergence, revisedUnits } from './divergence.js';
import type { PatchByPatch } from './replay.js';
import type { Note, Obstacle } from './report.js';

/** A person's word on how a conflict ends, by unit. */
export type Choices = ReadonlyMap<string, 'ours' | 'theirs'>;

/** What people have decided, or have yet to. */
export interface Decisions {
  choices?: Choices;
  /** The short ids of sessions that may not leave this clone. */
  unshared?: ReadonlySet<string>;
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
  #revised: ReadonlySet<string> | undefined;

  constructor(
    readonly divergence: Divergence,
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
    return (this.#revised ??= revisedUnits(this.divergence.patches)).has(unit);
  }

  /** Gives the unit its final form, in place of every version in our commits. */
  settle(unit: string, edit: Edit | undefined) {
    this.edits.set(unit, edit ?? null);
    this.settled.set(unit, [unit]);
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
