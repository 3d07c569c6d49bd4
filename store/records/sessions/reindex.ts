import { plural } from '../../base/text/format.js';
import { withBlobs } from '../../ledger/blobs.js';
import { formatAt } from '../../ledger/format.js';
import { dropIndexes } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact, type Transaction } from '../../ledger/transaction.js';
import { isUnreadableRecord } from '../kind/kind.js';
import { buildSession, putSession } from './build.js';
import { deleteSession, storedCopies } from './file.js';
import { isDeleted, sessionFolders } from './identity.js';
import { withSessionIndex } from './session-index.js';

/** Derives every session's files again from its records, then rebuilds this clone's indexes. */
export async function reindex(ledger: Ledger) {
  const report = await transact(ledger, async (transaction) => {
    const found = await rebuildSessions(ledger, transaction, await formatAt(transaction.base));
    transaction.describe(`Derive the files of ${plural(found.corrected, 'session')} again`);
    return found;
  });
  await dropIndexes(ledger);
  await withSessionIndex(ledger, () => undefined);
  return report;
}

/** Gives every session the derived files of that format. One that cannot be read is left as it is. */
export const rebuildSessions = (ledger: Ledger, transaction: Transaction, format: number) =>
  withBlobs(ledger, async (blobs) => {
    const { base, redactor } = transaction;
    const found = { sessions: 0, corrected: 0, skipped: [] as { path: string; reason: string }[] };
    for (const [shortId, [path = '', ...duplicates]] of await sessionFolders(base)) {
      if (await isDeleted(base, shortId)) {
        await deleteSession(transaction, shortId);
        found.corrected++;
        continue;
      }
      try {
        const stored = await storedCopies(shortId, base);
        const built =
          stored[0] && (await buildSession({ identity: stored[0].meta, format, stored }, redactor, blobs));
        found.sessions++;
        if (!built || (!built.changed && duplicates.length === 0)) continue;
        await putSession(transaction, built);
        found.corrected++;
      } catch (error) {
        if (!isUnreadableRecord(error)) throw error;
        found.skipped.push({ path, reason: `${error.message} ${error.fix}` });
      }
    }
    return found;
  });
