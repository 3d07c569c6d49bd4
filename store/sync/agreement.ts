import { commitsSince, forkPoint, reaches } from '../git/history.js';
import type { Snapshot } from '../git/snapshot.js';
import { SETTINGS_FILE } from '../ledger/format.js';
import type { Ledger } from '../ledger/ledger.js';
import { FIRST_SUBJECT } from '../records/create.js';
import type { TwoSides } from '../records/kind/combination.js';
import { type Receipt, readReceipts } from './receipts.js';
import { type Remote, trackingRef } from './remote.js';

/** What the two sides last agreed on. Nearly always that is the newest commit that both have. */
export interface Agreement extends Pick<TwoSides, 'agreed' | 'dropped'> {
  /** A later commit of ours, up to which nothing but the `held` units is left to send. */
  delivered?: string;
  held: ReadonlySet<string>;
  receipt?: Receipt;
}

interface Tips {
  head: string;
  theirs: Snapshot;
  common: Snapshot;
}

export async function findAgreement(ledger: Ledger, remote: Remote, tips: Tips): Promise<Agreement> {
  const { head, theirs, common } = tips;
  const plain: Agreement = { agreed: (unit) => common.entry(unit), held: new Set() };
  if (!theirs.commit || common.commit === head) return plain;

  const receipt = await receiptInForce(ledger, head, theirs);
  if (receipt) return { ...plain, ...(await afterReceipt(ledger, receipt, common)) };
  const fork =
    (await theirs.entry(SETTINGS_FILE)) && (await forkPoint(ledger.dir, trackingRef(remote), head));
  if (fork && fork !== common.commit && !(await reaches(ledger.dir, common.commit, fork))) {
    return { ...plain, ...(await afterRewrite(ledger, fork)) };
  }
  return common.commit ? plain : { ...plain, ...(await withoutSharedHistory(ledger, tips)) };
}

/** The newest receipt whose push has arrived, for commits that are still here under their own ids. */
export async function receiptInForce(ledger: Ledger, head: string, theirs: Snapshot) {
  for (const receipt of readReceipts(ledger)) {
    if (receipt.local === receipt.remote) continue;
    const arrived = await reaches(ledger.dir, theirs.commit, receipt.remote);
    if (!arrived || !(await reaches(ledger.dir, head, receipt.local))) continue;
    if (!(await reaches(ledger.dir, theirs.commit, receipt.local))) return receipt;
  }
  return undefined;
}

async function afterReceipt(ledger: Ledger, receipt: Receipt, common: Snapshot): Promise<Partial<Agreement>> {
  const held = new Map(receipt.held);
  const sent = { receipt, delivered: receipt.local, held: new Set(held.keys()) };
  const hasMergedSince = common.commit && !(await reaches(ledger.dir, receipt.local, common.commit));
  if (hasMergedSince) return sent;
  const base = await ledger.at(receipt.local);
  return {
    ...sent,
    agreed: async (unit) => (held.has(unit) ? (held.get(unit) ?? undefined) : base.entry(unit)),
  };
}

// Whoever rewrote the remote may have done so to remove a secret, so nothing that it once had is sent again.
async function afterRewrite(ledger: Ledger, dropped: string): Promise<Partial<Agreement>> {
  const before = await ledger.at(dropped);
  return { dropped, delivered: dropped, agreed: (unit) => before.entry(unit) };
}

// For two ledgers that were created apart: the remote's starter files win, and ours are sent only if it has none.
async function withoutSharedHistory(ledger: Ledger, { head, theirs }: Tips): Promise<Partial<Agreement>> {
  const [first] = await commitsSince(ledger.dir, head, []);
  if (first?.message.trim() !== FIRST_SUBJECT) return {};
  const start = await ledger.at(first.id);
  if (await theirs.entry(SETTINGS_FILE)) return { delivered: first.id, agreed: (unit) => start.entry(unit) };
  return { agreed: async (unit) => (await theirs.entry(unit)) && start.entry(unit) };
}
