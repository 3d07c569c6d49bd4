// Tokens, login sessions and OAuth codes. Only their hashes are stored. Passwords are in passwords.ts.
import { hash, randomBytes } from 'node:crypto';
import type { Database } from '../../../store/base/database.js';
import type { JsonObject } from '../../../store/base/json.js';

const MINUTE = 60_000;
const DAY = 86_400_000;

export const LIFETIMES = {
  /** A personal access token. */
  pat: Infinity,
  session: 14 * DAY,
  /** A login that is under way at the single sign-on provider. */
  sso: 10 * MINUTE,
  /** The rest are OAuth's. */
  consent: 10 * MINUTE,
  code: 5 * MINUTE,
  access: 60 * MINUTE,
  refresh: 30 * DAY,
};
type Kind = keyof typeof LIFETIMES;

export const CREDENTIALS_SCHEMA = `
  CREATE TABLE IF NOT EXISTS credentials (
    hash TEXT PRIMARY KEY, kind TEXT, user TEXT, name TEXT, last4 TEXT, chain TEXT, data TEXT,
    created_at INTEGER, expires_at INTEGER, used_at INTEGER, spent INTEGER DEFAULT 0
  );`;

export interface Credential {
  hash: string;
  kind: Kind;
  user: string;
  /** A token's own name, or an OAuth client's. */
  name: string;
  last4: string;
  /** An id shared by the code and all the tokens that came from one consent, so that they can be revoked together. */
  chain: string;
  data: Record<string, string | undefined>;
  created_at: number;
  expires_at: number | null;
  used_at: number | null;
  spent: number;
}

type Row = Omit<Credential, 'data'> & { data: string };
type Details = Pick<Credential, 'user'> & {
  name?: string;
  chain?: string;
  data?: JsonObject;
  lifetime?: number;
};

const fromRow = (row: Row): Credential => ({ ...row, data: JSON.parse(row.data) as Credential['data'] });

export class Credentials {
  constructor(private readonly database: Database) {}

  /** Returns the secret, which nothing can show again. */
  issue(kind: Kind, { user, name = '', chain, data = {}, lifetime = LIFETIMES[kind] }: Details) {
    const secret = `daybook_${kind}_${randomBytes(20).toString('hex')}`;
    const now = Date.now();
    this.database.run('DELETE FROM credentials WHERE expires_at < ?', now);
    this.database.run(
      'INSERT INTO credentials VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, 0)',
      ...[
        hash('sha256', secret),
        kind,
        user,
        name,
        secret.slice(-4),
        chain ?? randomBytes(8).toString('hex'),
      ],
      ...[JSON.stringify(data), now, lifetime === Infinity ? null : now + lifetime],
    );
    return secret;
  }

  /** Undefined unless it is of one of these kinds, and neither revoked nor expired. */
  find(secret: string | undefined, ...kinds: Kind[]) {
    const [found] = secret ? this.#select('hash = ?', hash('sha256', secret)) : [];
    return found && kinds.includes(found.kind) ? found : undefined;
  }

  noteUse({ hash, used_at }: Credential) {
    if (Date.now() - (used_at ?? 0) > MINUTE)
      this.database.run('UPDATE credentials SET used_at = ? WHERE hash = ?', Date.now(), hash);
  }

  /** True only the first time. A second use means that it has leaked, so its whole chain is revoked. */
  spend({ hash, chain }: Credential) {
    const isFirst =
      this.database.run('UPDATE credentials SET spent = 1 WHERE hash = ? AND NOT spent', hash).changes > 0;
    if (!isFirst) this.revoke(chain);
    return isFirst;
  }

  /** Newest first. */
  list = (kind: Kind, user?: string) =>
    this.#select('kind = ? AND NOT spent', kind).filter((each) => user === undefined || each.user === user);

  revoke(chain: string) {
    this.database.run('DELETE FROM credentials WHERE chain = ?', chain);
  }

  revokeAll(user: string, kind?: Kind) {
    this.database.run(
      'DELETE FROM credentials WHERE user = ? AND kind = coalesce(?, kind)',
      user,
      kind ?? null,
    );
  }

  #select = (condition: string, value: string) =>
    this.database
      .all<Row>(
        `SELECT * FROM credentials WHERE ${condition} AND coalesce(expires_at > ?, 1) ORDER BY created_at DESC`,
        value,
        Date.now(),
      )
      .map(fromRow);
}
