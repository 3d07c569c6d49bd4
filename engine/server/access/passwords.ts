import { randomBytes, randomInt, scrypt, timingSafeEqual } from 'node:crypto';
import type { Database } from '../../../store/base/database.js';
import { usageError } from '../../../store/base/errors.js';
import { MB } from '../../../store/base/limits.js';

export const SHORTEST_PASSWORD = 12;
const LONGEST_PASSWORD = 1000;

/** N, r and p: as hard as OWASP's 2^17, 8, 1, in a quarter of the memory. */
const COST = [2 ** 15, 8, 3];
const LETTERS = 'abcdefghjkmnpqrstuvwxyz23456789';

export const PASSWORDS_SCHEMA =
  'CREATE TABLE IF NOT EXISTS passwords (user TEXT PRIMARY KEY, hash TEXT, must_change INTEGER);';

const derive = (password: string, salt: string, [N, r, p]: number[]) =>
  new Promise<Buffer>((resolve, reject) =>
    scrypt(password.normalize('NFKC'), salt, 32, { N, r, p, maxmem: 256 * MB }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );

/** About 120 bits, without letters that look alike. */
export const generatePassphrase = () =>
  Array.from({ length: 25 }, () => LETTERS[randomInt(LETTERS.length)])
    .join('')
    .replace(/.{5}(?=.)/g, '$&-');

function checkPassword(password: string) {
  if ([...password].length >= SHORTEST_PASSWORD && password.length <= LONGEST_PASSWORD) return;
  throw usageError(
    `A password has from ${SHORTEST_PASSWORD} to ${LONGEST_PASSWORD} characters.`,
    'A few unrelated words make a good one.',
  );
}

export class Passwords {
  constructor(private readonly database: Database) {}

  async set(user: string, password: string, { mustChange = false } = {}) {
    checkPassword(password);
    const salt = randomBytes(16).toString('hex');
    const hash = ['scrypt', ...COST, salt, (await derive(password, salt, COST)).toString('hex')].join('$');
    this.database.run('INSERT OR REPLACE INTO passwords VALUES (?, ?, ?)', user, hash, Number(mustChange));
  }

  /** It takes as long for a user who has none. */
  async matches(user: string, password: string) {
    const [, N, r, p, salt = '', key] = this.#of(user)?.hash.split('$') ?? [];
    const derived = await derive(password, salt, key ? [N, r, p].map(Number) : COST);
    return key !== undefined && timingSafeEqual(derived, Buffer.from(key, 'hex'));
  }

  stateOf(user: string): 'none' | 'temporary' | 'set' {
    const row = this.#of(user);
    return row ? (row.must_change ? 'temporary' : 'set') : 'none';
  }

  remove(user: string) {
    this.database.run('DELETE FROM passwords WHERE user = ?', user);
  }

  #of = (user: string) =>
    this.database.get<{ hash: string; must_change: number }>('SELECT * FROM passwords WHERE user = ?', user);
}
