// The ways to change stored sessions inside a transaction.
import type { Snapshot } from '../../git/snapshot.js';
import { withBlobs } from '../../ledger/blobs.js';
import { formatAt } from '../../ledger/format.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Transaction } from '../../ledger/transaction.js';
import type { Redactor } from '../../redact/types.js';
import { buildSession, type BuiltSession, putSession } from './build.js';
import type { SessionDraft } from './draft.js';
import { deletionPath, isDeleted, sessionFolders, shortIdOf } from './identity.js';
import { readSession } from './meta.js';

/** Every folder that the session has in these commits, in their order. */
export async function storedCopies(shortId: string, ...snapshots: Snapshot[]) {
  const copies = [];
  for (const snapshot of snapshots) {
    for (const folder of (await sessionFolders(snapshot)).get(shortId) ?? [])
      copies.push(await readSession(snapshot, folder));
  }
  return copies;
}

/** Adds records to a session, new or not. Undefined if it was deleted or holds no conversation. */
export async function fileSession(
  ledger: Ledger,
  transaction: Transaction,
  draft: Omit<SessionDraft, 'stored' | 'format'>,
  redactor = transaction.redactor,
) {
  const shortId = shortIdOf(draft.identity);
  if (await isDeleted(transaction.base, shortId)) return undefined;
  const stored = await storedCopies(shortId, transaction.base);
  const format = await formatAt(transaction.base);
  const built = await withBlobs(ledger, (blobs) =>
    buildSession({ ...draft, format, stored }, redactor, blobs),
  );
  if (built) await putSession(transaction, built);
  return built;
}

/**
 * Folds each session's copies in `snapshots` into one, under the name that it has in the first of them,
 * redacted by `redactor` and with its derived files recomputed. Given one snapshot, it rebuilds.
 */
export function foldSessions(
  ledger: Ledger,
  shortIds: Iterable<string>,
  snapshots: Snapshot[],
  redactor: Redactor,
): Promise<BuiltSession[]> {
  return withBlobs(ledger, async (blobs) => {
    const format = Math.max(...(await Promise.all(snapshots.map(formatAt))));
    const sessions = [];
    for (const shortId of shortIds) {
      const stored = await storedCopies(shortId, ...snapshots);
      const [first] = stored;
      const built = first && (await buildSession({ identity: first.meta, format, stored }, redactor, blobs));
      if (built) sessions.push(built);
    }
    return sessions;
  });
}

/** Removes a session and leaves the mark that keeps it from coming back. Returns the folders that it had. */
export async function deleteSession(transaction: Transaction, shortId: string) {
  const folders = (await sessionFolders(transaction.base)).get(shortId) ?? [];
  for (const folder of folders) transaction.remove(folder);
  // The same bytes on every machine, so that two deletions never conflict.
  transaction.write(deletionPath(shortId), transaction.redactor.json({ short_id: shortId }));
  return folders;
}
