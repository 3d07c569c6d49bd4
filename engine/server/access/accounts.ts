import fs from 'node:fs';
import type { Database } from '../../../store/base/database.js';
import { DaybookError } from '../../../store/base/errors.js';
import { statIfThere, writeAtomically } from '../../../store/base/files.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { readInput } from '../../../store/queries/query.js';
import { OWNER, type User, userIn, userName, usersOf } from '../../../store/records/access/policy.js';
import { adminsOf, editUser, requireUser, type UserFields } from '../../../store/records/access/users.js';
import { openPrivateDatabase, serverPath } from '../../base/private-databases.js';
import { Credentials, CREDENTIALS_SCHEMA } from './credentials.js';
import { generatePassphrase, Passwords, PASSWORDS_SCHEMA } from './passwords.js';
import { RemovedUsers, REMOVED_USERS_SCHEMA } from './removed-users.js';

const SCHEMA = `${PASSWORDS_SCHEMA} ${CREDENTIALS_SCHEMA} ${REMOVED_USERS_SCHEMA}
  CREATE TABLE IF NOT EXISTS identities (user TEXT, issuer TEXT, subject TEXT, PRIMARY KEY (user, issuer));
  CREATE TABLE IF NOT EXISTS clients (id TEXT PRIMARY KEY, metadata TEXT, expires_at INTEGER);`;

/** The users of access.yaml, joined with what this machine keeps for them. */
export class Accounts {
  readonly database: Database;
  readonly credentials: Credentials;
  readonly passwords: Passwords;
  readonly #removedUsers: RemovedUsers;

  constructor(readonly ledger: Ledger) {
    const writtenAt = statIfThere(serverPath(ledger, 'access.db'))?.mtimeMs ?? 0;
    this.database = openPrivateDatabase(ledger, 'access.db', SCHEMA);
    this.credentials = new Credentials(this.database);
    this.passwords = new Passwords(this.database);
    this.#removedUsers = new RemovedUsers(ledger, this.database, writtenAt, (id) => this.#forget(id));
  }

  /** Reading the policy also revokes the credentials of removed users, so call this before looking a credential up. */
  policy = () => this.#removedUsers.follow();

  named = async (given: string) => requireUser(await this.policy(), given);

  /** Undefined for one who has been removed, or is not approved. */
  async admitted(id: string): Promise<User | undefined> {
    const policy = await this.policy();
    const user = id === OWNER.id ? OWNER : userIn(policy, id);
    return user?.approved ? user : undefined;
  }

  list = async () =>
    usersOf(await this.policy()).map((user) => ({ ...user, password: this.passwords.stateOf(user.id) }));

  /** Unless told otherwise, the first user is an admin. */
  async add(given: string, fields: UserFields) {
    const id = readInput(userName, given);
    const policy = await editUser(this.ledger, id, `Add user ${id}`, ({ users }) => {
      if (!users.has(id)) return { ...fields, role: fields.role ?? (users.size ? 'user' : 'admin') };
      throw new DaybookError('user-exists', {
        message: `There is a user "${id}" already.`,
        fix: 'Change them with `daybook user set`, or give them a new passphrase with `daybook user reset`.',
      });
    });
    // Reading the policy clears the credentials of a removed user of this name, before the new user has any.
    await this.policy();
    this.#forget(id);
    return requireUser(policy, id);
  }

  async change(given: string, fields: UserFields) {
    const { id } = await this.named(given);
    const policy = await editUser(
      this.ledger,
      id,
      `Change user ${id}`,
      (now) => requireUser(now, id) && fields,
    );
    return requireUser(policy, id);
  }

  async remove(given: string) {
    const { id } = await this.named(given);
    await editUser(this.ledger, id, `Remove user ${id}`, () => null);
    this.#forget(id);
    return id;
  }

  /** Ends all of the user's logins and tokens, and gives them a passphrase that they must change. */
  reset(id: string) {
    this.#forget(id);
    return this.#givePassphrase(id);
  }

  /** The same, into a file that only this user of the machine can read. */
  async resetIntoFile(id: string) {
    return this.#savePassphrase(id, await this.reset(id));
  }

  /** Ends the user's logins. */
  async setPassword(id: string, password: string) {
    await this.passwords.set(id, password);
    this.credentials.revokeAll(id, 'session');
    fs.rmSync(this.#passphraseFile(id), { force: true });
  }

  /**
   * Makes sure that an admin can log in. While that admin has a temporary passphrase, returns who it is and the
   * passphrase's file.
   */
  async ensureAdmin() {
    const policy = await this.policy();
    const admins = adminsOf(policy);
    if (admins.length === 0 && !policy.users.has('admin'))
      admins.push(await this.add('admin', { role: 'admin' }));
    const canLogIn = ({ id }: User) =>
      this.passwords.stateOf(id) === 'set' || (policy.sso && id.includes('@'));
    const [first] = admins;
    if (!first || admins.some(canLogIn)) return undefined;
    const file = this.#passphraseFile(first.id);
    // This is no reset: an admin who has only tokens keeps them.
    if (this.passwords.stateOf(first.id) === 'none')
      this.#savePassphrase(first.id, await this.#givePassphrase(first.id));
    return fs.existsSync(file) ? { user: first.id, passphrase_file: file } : undefined;
  }

  /** The first sign-on binds a user to the provider's id for them, since an address can pass to somebody else. */
  isSameIdentity(id: string, issuer: string, subject: string) {
    this.database.run('INSERT OR IGNORE INTO identities VALUES (?, ?, ?)', id, issuer, subject);
    return Boolean(
      this.database.get(
        'SELECT 1 FROM identities WHERE user = ? AND issuer = ? AND subject = ?',
        id,
        issuer,
        subject,
      ),
    );
  }

  async #givePassphrase(id: string) {
    const passphrase = generatePassphrase();
    await this.passwords.set(id, passphrase, { mustChange: true });
    return passphrase;
  }

  #savePassphrase(id: string, passphrase: string) {
    writeAtomically(this.#passphraseFile(id), `${passphrase}\n`, 0o600);
    return this.#passphraseFile(id);
  }

  #passphraseFile = (id: string) => serverPath(this.ledger, `passphrase-${id.slice(0, 60)}.txt`);

  #forget(id: string) {
    this.credentials.revokeAll(id);
    this.passwords.remove(id);
    this.database.run('DELETE FROM identities WHERE user = ?', id);
    fs.rmSync(this.#passphraseFile(id), { force: true });
  }
}
