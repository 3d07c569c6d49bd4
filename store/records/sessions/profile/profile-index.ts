import type { Database } from '../../../base/database.js';
import { codeOf } from '../../../base/errors.js';
import type { Snapshot } from '../../../git/snapshot.js';
import { formatAt } from '../../../ledger/format.js';
import type { Index } from '../../../ledger/indexes.js';
import type { PriceList } from '../../../transcripts/prices/price.js';
import { loadPrices, pricesRevision } from '../../prices/load.js';
import { readDerived } from '../derived/read.js';
import { ALL_VERSIONS } from '../derived/versions.js';
import { changedSessionFolders, SESSIONS } from '../identity.js';
import { readSession } from '../meta.js';
import { profileSession } from './profile.js';
import { shareOf } from './share.js';
import type { SessionProfile } from './types.js';

/**
 * Each session's profile, as JSON. The session index decides which of its calls count. Most selections take
 * every call of a session, so the ids of its calls and their share are kept ready too.
 */
export const profileIndex: Index = {
  name: 'profiles',
  version: 2,
  folder: SESSIONS,
  schema: 'CREATE TABLE profiles (folder TEXT PRIMARY KEY, ids TEXT, whole TEXT, profile TEXT)',
  dependsOn: async (ledger) =>
    `${await pricesRevision(ledger)} ${await formatAt(await ledger.head())} ${ALL_VERSIONS}`,
  async update(database, changes, snapshot, ledger) {
    const prices = await loadPrices(ledger);
    for (const folder of changedSessionFolders(changes)) {
      database.run('DELETE FROM profiles WHERE folder = ?', folder);
      const found = await readProfile(snapshot, folder, prices);
      if (!found) continue;
      const { context, ...profile } = found;
      const stored = JSON.stringify(profile, shortNumbers);
      const ids = profile.calls.map(({ id }) => id);
      // The share comes from the stored numbers, so that it equals one that is worked out from them later.
      const whole = shareOf(JSON.parse(stored) as SessionProfile, new Set(ids));
      const row = [folder, JSON.stringify(ids), JSON.stringify(whole), stored];
      database.run('INSERT INTO profiles VALUES (?, ?, ?, ?)', ...row);
    }
  },
};

/** Gives the share of a session's profile that falls on some of its calls. Undefined if it has no profile. */
export function sharesIn(database: Database, folder: string) {
  const read = (column: 'ids' | 'whole' | 'profile'): unknown => {
    const row = database.get<{ json: string }>(
      `SELECT ${column} AS json FROM profiles WHERE folder = ?`,
      folder,
    );
    return row && JSON.parse(row.json);
  };
  const allIds = read('ids') as string[] | undefined;
  if (!allIds) return undefined;
  let profile: SessionProfile | undefined;
  return (ids: ReadonlySet<string>) =>
    allIds.every((id) => ids.has(id))
      ? (read('whole') as ReturnType<typeof shareOf>)
      : shareOf((profile ??= read('profile') as SessionProfile), ids);
}

/** Undefined if the session is gone, or damaged in a way that `verify` reports. */
export async function readProfile(snapshot: Snapshot, folder: string, prices: PriceList) {
  try {
    const derived = await readDerived(await readSession(snapshot, folder));
    const [turns, usage, entries] = await Promise.all([derived.turns(), derived.usage(), derived.entries()]);
    return profileSession({ meta: derived.meta, turns, usage, entries }, prices);
  } catch (error) {
    if (codeOf(error) === 'damaged-session') return undefined;
    throw error;
  }
}

/** Estimates need no more digits than this, and whole amounts stay exact. */
const shortNumbers = (_: string, value: unknown) =>
  typeof value === 'number' ? Math.round(value * 1000) / 1000 : value;
