import { type Edit, isStored, type NewCommit, writeCommits } from '../git/commit.js';
import { type GitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { changesNothing, type Edits } from '../records/kind/edits.js';
import type { Patch } from '../records/kind/patch.js';
import { enclosing, lineageOf } from '../records/kind/paths.js';
import type { Redactor } from '../redact/types.js';

/** Commits built one upon another, which no ref holds yet. They are stored in batches, since each costs a process. */
export class Chain {
  #waiting: NewCommit[] = [];
  /** What the waiting commits have made of each path that they name, and the folders above those. */
  readonly #edited = new Map<string, Edit>();
  readonly #above = new Set<string>();

  constructor(
    private readonly ledger: Ledger,
    private readonly config: GitConfig,
    private stored: Snapshot,
    /** Given when the rules may have changed since the patches' messages were written. */
    private readonly redactor?: Redactor,
  ) {}

  /** The last commit. */
  async tip(): Promise<Snapshot> {
    if (this.#waiting.length === 0) return this.stored;
    const id = await writeCommits(this.ledger.dir, this.config, this.stored, this.#waiting.splice(0));
    this.#edited.clear();
    this.#above.clear();
    return (this.stored = await this.ledger.at(id));
  }

  /** As the last commit has it. */
  async entry(path: string) {
    const edited = enclosing(this.#edited, path);
    const edit = this.#edited.get(path);
    const isKnown = edit === null || (edit !== undefined && isStored(edit));
    if (!this.#above.has(path) && edited === path && isKnown) return edit ?? undefined;
    return (edited || this.#above.has(path) ? await this.tip() : this.stored).entry(path);
  }

  /** Adds a commit, unless it would change nothing. */
  async add(edits: Edits, message: string, author?: string) {
    if (!(await changesNothing(this, edits))) this.#queue(edits, message, author);
  }

  /** Adds a patch again, with its author and date. Where nothing about it differs, it keeps its id. */
  async repeat({ id, parents, author, message: original, changes, whole }: Patch, edits: Edits) {
    const message = this.redactor?.text(original) ?? original;
    const isUntouched =
      whole &&
      this.#waiting.length === 0 &&
      parents[0] === this.stored.commit &&
      message === original &&
      edits.size === changes.length &&
      changes.every(({ path, after }) => edits.get(path) === (after ?? null));
    if (isUntouched) this.stored = await this.ledger.at(id);
    else if (whole && changes.length === 0) this.#queue(edits, message, author);
    else await this.add(edits, message, author || undefined);
  }

  #queue(edits: Edits, message: string, author: string | undefined) {
    this.#waiting.push({ edits, message, author });
    for (const [path, edit] of edits) {
      this.#edited.set(path, edit);
      for (const folder of lineageOf(path).slice(0, -1)) this.#above.add(folder);
    }
  }
}
