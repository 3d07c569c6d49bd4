import { authoredAt, commitsSince } from '../git/history.js';
import type { Ledger } from '../ledger/ledger.js';
import { enclosing } from '../records/kind/paths.js';
import { receiptInForce } from './agreement.js';
import { patchOf } from './divergence.js';
import { lastSeenTip, type Remote } from './remote.js';

export const NO_BACKLOG = { ahead: 0, behind: 0, oldest_unpushed_at: null, oldest_unpushed_seconds: null };

/** How far the ledger is from the remote as last seen. No network is used. */
export async function backlog(ledger: Ledger, remote: Remote) {
  const [{ commit: head }, theirs] = await Promise.all([ledger.head(), lastSeenTip(ledger, remote)]);
  if (!head || head === theirs.commit) return NO_BACKLOG;
  const receipt = await receiptInForce(ledger, head, theirs);
  const unpushed = await commitsSince(ledger.dir, head, [theirs.commit, receipt?.local]);
  const held = new Set(receipt?.held.map(([unit]) => unit));
  for (const commit of receipt && held.size
    ? await commitsSince(ledger.dir, receipt.local, [theirs.commit])
    : []) {
    if ((await patchOf(ledger, commit)).changes.some(({ path }) => enclosing(held, path)))
      unpushed.push(commit);
  }
  const [oldest] = unpushed.map(authoredAt).sort();
  return {
    ahead: unpushed.length,
    behind: theirs.commit ? (await commitsSince(ledger.dir, theirs.commit, [head])).length : 0,
    oldest_unpushed_at: oldest ?? null,
    oldest_unpushed_seconds: oldest
      ? Math.max(0, Math.floor((Date.now() - Date.parse(oldest)) / 1000))
      : null,
  };
}
