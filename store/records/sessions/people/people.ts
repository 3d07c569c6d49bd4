import type { Database } from '../../../base/database.js';
import { emailsOf } from '../../../git/log.js';
import type { Snapshot } from '../../../git/snapshot.js';
import type { Ledger } from '../../../ledger/ledger.js';
import type { SessionMeta } from '../meta.js';
import type { PeopleSettings } from './settings.js';

/** Applies the `people` setting, and keeps what it finds in the session index's table of that name. */
export class People {
  readonly #hasEmails;

  constructor(
    private readonly database: Database,
    settings: PeopleSettings,
    private readonly ledger: Ledger,
    private readonly snapshot: Snapshot,
  ) {
    for (const [person, aliases] of Object.entries(settings))
      for (const alias of [person, aliases].flat()) this.#add(alias, person);
    this.#hasEmails = Object.values(settings)
      .flat()
      .some((alias) => alias.includes('@'));
  }

  /** The same, with each name replaced by its person's. */
  async withPersons(meta: SessionMeta): Promise<SessionMeta> {
    const continued_by = [];
    for (const { turn, user } of meta.continued_by ?? [])
      continued_by.push({ turn, user: await this.#personOf(user) });
    return { ...meta, user: await this.#personOf(meta.user, meta.given.email), continued_by };
  }

  /** A session holds only a name. The ledger's commits tell which addresses go with it. */
  async #personOf(name: string, givenEmail?: string) {
    const known = this.#find(givenEmail) ?? this.#find(name);
    if (known !== undefined || !this.#hasEmails) return known ?? name;
    const emails = await emailsOf(this.ledger, this.snapshot.commit ?? 'HEAD', name);
    const person = emails.map((email) => this.#find(email)).find(Boolean) ?? name;
    this.#add(name, person);
    return person;
  }

  #find(alias: string | undefined) {
    const sql = 'SELECT person FROM people WHERE alias = ?';
    return alias && this.database.get<{ person: string }>(sql, alias.normalize())?.person;
  }

  #add(alias: string, person: string) {
    this.database.run('INSERT OR IGNORE INTO people VALUES (?, ?)', alias.normalize(), person);
  }
}
