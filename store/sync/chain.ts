import { type Edit, isStored, writeCommit } from '../git/commit.js';
import { type GitConfig, readGitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import { blobId, type Change, FILE_MODE, sameEntry } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Redactor } from '../redact/types.js';
import type { Step } from './divergence.js';

export type Edits = Map<string, Edit>;

/** Removals come first, since a file may take a folder's place. */
export const editsOf = (changes: readonly Change[]): Edits =>
  new Map(
    changes
      .toSorted((a, b) => Number(!!a.after) - Number(!!b.after))
      .map(({ path, after }) => [path, after ?? null]),
  );

/** The edits that make each unit what it is in `source`. */
export async function copyUnits(source: Snapshot, units: Iterable<string>): Promise<Edits> {
  const copies = [...units].map(async (path) => ({ path, after: await source.entry(path) }));
  return editsOf(await Promise.all(copies));
}

/** The files that `edits` make of `base`, to be read and copied from. The commit is never kept. */
export async function draft(ledger: Ledger, base: Snapshot, edits: Edits) {
  if (await changesNothing(base, edits)) return base;
  const config = new Map([...(await readGitConfig(ledger.dir)), ['commit.gpgsign', 'false']]);
  return ledger.at(await writeCommit(ledger.dir, config, { parent: base.commit, edits, message: 'Draft\n' }));
}

/** Commits built one upon another, which no ref holds yet. */
export class Chain {
  constructor(
    private readonly ledger: Ledger,
    private readonly config: GitConfig,
    public tip: Snapshot,
    /** Given when the rules may have changed since the steps' messages were written. */
    private readonly redactor?: Redactor,
  ) {}

  /** Adds a commit, unless it would change nothing. */
  async add(edits: Edits, message: string, author?: string) {
    if (!(await changesNothing(this.tip, edits))) await this.#write(edits, message, author);
  }

  /** Adds a step again, with its author and date. Where nothing about it differs, it keeps its id. */
  async repeat(step: Step, edits: Edits) {
    const message = this.redactor?.text(step.message) ?? step.message;
    const untouched =
      step.whole &&
      step.parents[0] === this.tip.commit &&
      message === step.message &&
      edits.size === step.changes.length &&
      step.changes.every(({ path, after }) => edits.get(path) === (after ?? null));
    if (untouched && step.author) this.tip = await this.ledger.at(step.id);
    else if (step.whole && step.author && step.changes.length === 0)
      await this.#write(edits, message, step.author);
    else await this.add(edits, message, step.author || undefined);
  }

  async #write(edits: Edits, message: string, author: string | undefined) {
    const commit = { parent: this.tip.commit, edits, message, author };
    this.tip = await this.ledger.at(await writeCommit(this.ledger.dir, this.config, commit));
  }
}

async function changesNothing(files: Snapshot, edits: Edits) {
  for (const [path, edit] of edits) {
    const now = await files.entry(path);
    const next =
      edit === null || isStored(edit) ? edit : { id: blobId(edit, now?.id ?? ''), mode: FILE_MODE };
    if (!sameEntry(now, next ?? undefined)) return false;
  }
  return true;
}
