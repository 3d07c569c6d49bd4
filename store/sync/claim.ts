import type { Ledger } from '../ledger/ledger.js';
import { loadRedactor } from '../ledger/redactor.js';
import { Transaction } from '../ledger/transaction.js';
import type { Remote } from './remote.js';
import { asOnlySyncer, fetchTip, pushOnto, untilWon } from './transfer.js';

/**
 * As `transact`, but the commit is built on the remote's tip, and exists only once the remote has
 * taken it. `edit` runs again whenever somebody else pushes first. The next `sync` brings the commit
 * to the local branch. If this throws, the remote may or may not have taken it.
 */
export async function transactOnRemote<T>(
  ledger: Ledger,
  remote: Remote,
  edit: (transaction: Transaction) => T | Promise<T>,
): Promise<T> {
  const attempt = async () => {
    const fetched = await fetchTip(ledger, remote);
    const transaction = new Transaction(fetched.tip, await loadRedactor(ledger, undefined, fetched.tip));
    const result = await edit(transaction);
    const commit = await transaction.commit(ledger);
    return !commit || (await pushOnto(ledger, fetched, commit)) ? { result } : undefined;
  };
  return (await asOnlySyncer(ledger, () => untilWon(remote, attempt))).result;
}
