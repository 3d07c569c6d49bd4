import { plural } from '../../base/text/format.js';
import type { Ledger } from '../../ledger/ledger.js';
import { dropLocalCopies } from '../../ledger/local-copies.js';
import { transact } from '../../ledger/transaction.js';
import { isUnreadableRecord } from '../../records/kind/kind.js';
import { scrubUnpushed } from '../../sync/scrub.js';
import { type ExposedUnit } from './scan.js';

/** Redacts what a scan found, in one commit, then removes the old text from the indexes, the sites and the unpushed commits. */
export async function applyRules(ledger: Ledger, exposed: readonly ExposedUnit[], here: string) {
  const { done, skipped } = await transact(ledger, async (transaction) => {
    const outcome = { done: [] as ExposedUnit[], skipped: [] as { path: string; reason: string }[] };
    for (const each of exposed) {
      try {
        await each.kind.redact(transaction, each.unit, ledger, here);
        outcome.done.push(each);
      } catch (error) {
        if (!isUnreadableRecord(error)) throw error;
        outcome.skipped.push({ path: each.unit, reason: `${error.message} ${error.fix}` });
      }
    }
    transaction.describe(`Apply the redaction rules to ${plural(outcome.done.length, 'record')}`);
    return outcome;
  });
  // Also when nothing was found: an import may have redacted the files, and left the text in earlier commits.
  await dropLocalCopies(ledger);
  const units = done.map(({ unit }) => unit);
  const { pushed } = await scrubUnpushed(ledger, units);
  const foldersIn = (top: string) =>
    done.filter(({ kind, unit }) => kind.paths.includes(top) && kind.unitOf?.(`${unit}/`) === unit).length;
  return {
    secrets_redacted: done.reduce((sum, { exposures }) => sum + exposures.length, 0),
    sessions: foldersIn('sessions'),
    runs: foldersIn('runs'),
    skipped,
    in_pushed_history: pushed,
  };
}
