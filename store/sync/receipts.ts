import { readIfThere, writeAtomically } from '../base/files.js';
import { tryParseJson } from '../base/json.js';
import type { TreeEntry } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';

/**
 * Says that once the remote has the commit `remote`, it has all that the commit `local` holds, although
 * under other commit ids. It is written before the push, so no interruption can send anything twice.
 */
export interface Receipt {
  local: string;
  remote: string;
  /** The units that were left out, each with the version that both sides last agreed on. */
  held: [unit: string, agreed: TreeEntry | null][];
}

const receiptsFile = (ledger: Ledger) => ledger.localPath('sync', 'receipts.json');

/** Newest first. */
export function readReceipts(ledger: Ledger): Receipt[] {
  const stored: unknown = tryParseJson(readIfThere(receiptsFile(ledger))?.toString() ?? '');
  return Array.isArray(stored) ? (stored as Receipt[]) : [];
}

export function writeReceipts(ledger: Ledger, receipts: readonly (Receipt | undefined)[]) {
  const before = readReceipts(ledger);
  const kept = receipts.filter(Boolean);
  if (before.length || kept.length) writeAtomically(receiptsFile(ledger), JSON.stringify(kept));
}
