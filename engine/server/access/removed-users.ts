// What this machine keeps for a user ends when they leave access.yaml, since their name can be used again.
import type { Database } from '../../../store/base/database.js';
import { checkedOutRef } from '../../../store/git/refs.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { ACCESS_FILE, OWNER, readPolicy } from '../../../store/records/access/policy.js';
import { removalsSince } from '../../../store/records/access/removals.js';

export const REMOVED_USERS_SCHEMA = `
  CREATE TABLE IF NOT EXISTS departures (user TEXT, at INTEGER, PRIMARY KEY (user, at));
  CREATE TABLE IF NOT EXISTS followed (id INTEGER PRIMARY KEY, tip TEXT);`;

export class RemovedUsers {
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly ledger: Ledger,
    private readonly database: Database,
    /** When the database was last written before it was opened. */
    private readonly writtenAt: number,
    private readonly forget: (user: string) => void,
  ) {}

  /** Returns the policy, after deleting the credentials of every user who has been removed from it. */
  follow() {
    const policy = this.#queue.then(async () => {
      await this.#followHistory();
      return this.#followSavedFile();
    });
    this.#queue = policy.catch(() => undefined);
    return policy;
  }

  async #followHistory() {
    const { commit } = await this.ledger.head();
    const known = this.database.get<{ tip: string }>('SELECT tip FROM followed')?.tip;
    if (!commit || commit === known) return;
    const removals = await removalsSince(this.ledger, commit, known);
    this.database.exec('BEGIN IMMEDIATE');
    try {
      for (const { user, at } of removals) {
        const { changes } = this.database.run('INSERT OR IGNORE INTO departures VALUES (?, ?)', user, at);
        if (changes === 0) continue;
        const removedAt = (at + 1) * 1000;
        if (known || this.writtenAt < removedAt) this.forget(user);
        // A database of format 1 followed no history. What it got after a removal belongs to the new user.
        else this.database.run('DELETE FROM credentials WHERE user = ? AND created_at < ?', user, removedAt);
      }
      this.database.run('INSERT OR REPLACE INTO followed VALUES (1, ?)', commit);
      this.database.exec('COMMIT');
    } catch (error) {
      this.database.exec('ROLLBACK');
      throw error;
    }
  }

  async #followSavedFile() {
    // They are listed first, or a user whom another process adds just now would seem to have left.
    const holders = this.database.all<{ user: string }>(
      'SELECT user FROM credentials UNION SELECT user FROM passwords UNION SELECT user FROM identities',
    );
    const policy = await readPolicy(this.ledger);
    const gone = holders.filter(({ user }) => user && user !== OWNER.id && !policy.users.has(user));
    if (gone.length > 0 && (await this.#isSettled())) for (const { user } of gone) this.forget(user);
    return policy;
  }

  /** An editor empties a file before it writes it, and a rebase passes through commits that lack a new user. */
  async #isSettled() {
    const isEmptied = (await this.ledger.readLatest(ACCESS_FILE))?.length === 0;
    return !isEmptied && checkedOutRef(this.ledger.repository) !== undefined;
  }
}
