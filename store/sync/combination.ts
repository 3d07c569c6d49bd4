import type { Edit } from '../git/commit.js';
import type { Sides } from '../git/merge-text.js';
import type { TreeEntry } from '../git/trees.js';
import type { Edits } from './chain.js';
import type { Divergence } from './divergence.js';
import type { Note, Obstacle } from './report.js';

/** A person's word on how a conflict ends, by unit. */
export type Choices = ReadonlyMap<string, 'ours' | 'theirs'>;

/** What has been decided so far about the units that we changed. */
export class Combination {
  /** These turn the remote's files into the result. */
  readonly edits: Edits = new Map();
  readonly settled = new Map<string, string[]>();
  readonly obstacles: Obstacle[] = [];
  readonly notes: Note[] = [];
  /** Whether our commits hold text that the result must not. */
  hidesText = false;

  constructor(
    readonly divergence: Divergence,
    private readonly choices: Choices,
  ) {}

  async sidesOf(unit: string): Promise<Sides<TreeEntry | undefined>> {
    const { agreed, ours, theirs } = this.divergence;
    return { base: await agreed(unit), ours: await ours.entry(unit), theirs: await theirs.entry(unit) };
  }

  /** Gives the unit its final form, in place of every version in our commits. */
  settle(unit: string, edit: Edit | undefined) {
    this.edits.set(unit, edit ?? null);
    this.settled.set(unit, [unit]);
  }

  /** Leaves the unit to a person, unless one has already chosen a side. */
  async conflict(unit: string, message = 'was changed both here and on the remote') {
    const chosen = this.choices.get(unit);
    if (chosen) this.settle(unit, await this.divergence[chosen].entry(unit));
    else this.obstacles.push({ path: unit, reason: 'conflict', message });
  }
}
