// One commit holds the work of many runs and workflows. None of them may keep the others out of it.
import { DaybookError } from '../../../store/base/errors.js';
import { uncommittedFiles } from '../../../store/git/status.js';
import { editsInTheWay, writableRef } from '../../../store/ledger/advance.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { transact, Transaction } from '../../../store/ledger/transaction.js';

const overlap = (a: string, b: string) => `${a}/`.startsWith(`${b}/`) || `${b}/`.startsWith(`${a}/`);

/** A transaction that is put together from parts, each of which gets in whole or not at all. */
export class Batch {
  /** `blocked` are the paths where a person has uncommitted changes. */
  constructor(
    private readonly ledger: Ledger,
    readonly transaction: Transaction,
    private readonly blocked: readonly string[] = [],
  ) {}

  /** Why these files or folders cannot be changed now, if they cannot. */
  obstacleTo(...paths: string[]) {
    const found = this.blocked.filter((blocked) => paths.some((path) => overlap(path, blocked)));
    return found.length ? editsInTheWay(this.ledger, found) : undefined;
  }

  /** If it throws, the commit is as it was. */
  async add<T>(edit: (part: Transaction) => T | Promise<T>): Promise<T> {
    const part = new Transaction(this.transaction.base, this.transaction.redactor);
    const result = await edit(part);
    const obstacle = this.obstacleTo(...part.paths);
    if (obstacle) throw obstacle;
    this.transaction.include(part);
    return result;
  }
}

/** Commits batches to the clone's branch, around the files that a person's changes block. */
export class BatchWriter {
  // Only a commit that is refused finds them, and each such try leaves a pack behind. So they are remembered.
  #blocked: string[] = [];

  constructor(private readonly ledger: Ledger) {}

  /** As with `transact`, `build` may run several times. */
  async commit<T>(build: (batch: Batch) => Promise<T>): Promise<T> {
    await this.#forgetCleared();
    for (;;) {
      try {
        return await transact(this.ledger, async (transaction) => {
          const result = await build(new Batch(this.ledger, transaction, this.#blocked));
          if (transaction.paths.length) writableRef(this.ledger);
          return result;
        });
      } catch (error) {
        const found = blockedPathsOf(error).filter((path) => !this.#blocked.includes(path));
        if (found.length === 0) throw error;
        this.#blocked.push(...found);
      }
    }
  }

  async #forgetCleared() {
    if (this.#blocked.length === 0) return;
    const uncommitted = await uncommittedFiles(this.ledger.repository);
    this.#blocked = this.#blocked.filter((blocked) => uncommitted.some(({ path }) => overlap(path, blocked)));
  }
}

const blockedPathsOf = (error: unknown) =>
  error instanceof DaybookError && error.code === 'edit-in-the-way' ? (error.data?.paths as string[]) : [];
