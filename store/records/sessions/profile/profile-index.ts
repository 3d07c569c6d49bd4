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

/** Each session's profile, as JSON. Which of its calls count is the session index's affair. */
export const profileIndex: Index = {
  name: 'profiles',
  version: 1,
  folder: SESSIONS,
  schema: 'CREATE TABLE profiles (folder TEXT PRIMARY KEY, profile TEXT)',
  dependsOn: async (ledger) =>
    `${await pricesRevision(ledger)} ${await formatAt(await ledger.head())} ${ALL_VERSIONS}`,
  async update(database, changes, snapshot, ledger) {
    const prices = await loadPrices(ledger);
    for (const folder of changedSessionFolders(changes)) {
      database.run('DELETE FROM profiles WHERE folder = ?', folder);
      const found = await readProfile(snapshot, folder, prices);
      if (!found) continue;
      const { context, ...profile } = found;
      database.run('INSERT INTO profiles VALUES (?, ?)', folder, JSON.stringify(profile, shortNumbers));
    }
  },
};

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
