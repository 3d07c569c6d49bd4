import { DaybookError } from '../base/errors.js';
import { type Edit, isStored, writeCommits } from '../git/commit.js';
import { readGitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import { blobId, FILE_MODE } from '../git/trees.js';
import type { Redacted, RedactedBytes, Redactor } from '../redact/types.js';
import { advance, asOnlyWriter } from './advance.js';
import type { StoredBlob } from './blobs.js';
import type { Ledger } from './ledger.js';
import { checkStorable, type VerbatimPath } from './paths.js';
import { loadRedactor } from './redactor.js';

export const RUN_TRAILER = 'Daybook-Run';

/** The edits of one commit. Reads go to `base`, and do not see them. */
export class Transaction {
  readonly #edits = new Map<string, Edit>();
  #subject = 'Update the ledger';
  #trailers: string[] = [];

  constructor(
    readonly base: Snapshot,
    readonly redactor: Redactor,
  ) {}

  write(path: string, content: Redacted | RedactedBytes | StoredBlob) {
    this.#edit(path, content);
  }

  writeVerbatim(path: VerbatimPath, content: string | Buffer) {
    this.#edit(path, content);
  }

  /** Removes a file, or a folder with all that it holds. */
  remove(path: string) {
    this.#edit(path, null);
  }

  /** The files and folders that it writes or removes. */
  get paths() {
    return [...this.#edits.keys()];
  }

  /** Takes over the edits of another transaction on the same base. */
  include(part: Transaction) {
    for (const [path, edit] of part.#edits) this.#edit(path, edit);
  }

  /** Says what happened. `runs` are the runs that the commit records or was made for. */
  describe(subject: string, { runs = [] }: { runs?: readonly string[] } = {}) {
    this.#subject = subject;
    this.#trailers = runs.map((run) => `${RUN_TRAILER}: ${run}`);
  }

  /** Stores the commit without moving any ref; undefined when the edits change nothing. */
  async commit(ledger: Ledger): Promise<string | undefined> {
    if (!(await this.#changesAnything())) return undefined;
    const startedBy = process.env.DAYBOOK_RUN_ID;
    const trailers = new Set([...this.#trailers, ...(startedBy ? [`${RUN_TRAILER}: ${startedBy}`] : [])]);
    const [subject = '', ...footer] = [this.#subject, ...trailers].map((line) =>
      this.redactor.text(line).replace(/[\p{Cc}\s]+/gu, ' '),
    );
    const message = `${subject}\n${footer.length ? `\n${footer.join('\n')}\n` : ''}`;
    const config = await readGitConfig(ledger.dir);
    return writeCommits(ledger.dir, config, this.base, [{ edits: this.#edits, message }]);
  }

  #edit(path: string, edit: Edit) {
    if (edit !== null) checkStorable(path, isStored(edit) ? 0 : Buffer.byteLength(edit));
    // The later edit must also come later, after a removal of its folder.
    this.#edits.delete(path);
    this.#edits.set(path, edit);
  }

  async #changesAnything() {
    for (const [path, edit] of this.#edits) {
      const before = await this.base.entry(path);
      if (edit === null) {
        if ((await this.base.files(path)).some((file) => !this.#edits.get(file.path))) return true;
      } else if (
        before?.mode !== FILE_MODE ||
        before.id !== (isStored(edit) ? edit.id : blobId(edit, before.id))
      ) {
        return true;
      }
    }
    return false;
  }
}

const TRIES = 20;

/**
 * The one way to write to a ledger: `edit` runs under the write lock, and its edits become one commit
 * or none. It runs again if a person's git moves the branch meanwhile, so it must do nothing else.
 */
export function transact<T>(ledger: Ledger, edit: (transaction: Transaction) => T | Promise<T>): Promise<T> {
  return asOnlyWriter(ledger, async () => {
    for (let tries = 0; tries < TRIES; tries++) {
      const transaction = new Transaction(await ledger.head(), await loadRedactor(ledger));
      const result = await edit(transaction);
      const commit = await transaction.commit(ledger);
      if (!commit || (await advance(ledger, transaction.base, commit))) return result;
    }
    throw new DaybookError('busy', {
      message: `Something else kept moving the branch of ${ledger.dir}.`,
      fix: 'Try again once it has finished. Nothing was written.',
      retryable: true,
    });
  });
}
