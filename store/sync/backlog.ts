import { authoredAt, type Commit, commitsSince } from '../git/history.js';
import type { Snapshot } from '../git/snapshot.js';
import { sameEntry } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { enclosing } from '../records/kind/paths.js';
import { unitsOf } from '../records/kinds.js';
import { receiptInForce } from './agreement.js';
import { patchOf } from './divergence.js';
import { lastSeenTip, type Remote } from './remote.js';
import { type HeldSessions, heldSessions, isHeld } from './unshared.js';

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
  // The branch never joins the remote's while it keeps sessions here, and that is no backlog.
  const kept = await heldSessions(ledger, remote).then((held) => (held?.summary.declined ? held : undefined));
  const toSend = kept ? await withoutKept(ledger, unpushed, theirs, kept) : unpushed;
  const received = [head, kept && receipt?.remote];
  const [oldest] = toSend.map(authoredAt).sort();
  return {
    ahead: toSend.length,
    behind: theirs.commit ? (await commitsSince(ledger.dir, theirs.commit, received)).length : 0,
    oldest_unpushed_at: oldest ?? null,
    oldest_unpushed_seconds: oldest
      ? Math.max(0, Math.floor((Date.now() - Date.parse(oldest)) / 1000))
      : null,
  };
}

async function withoutKept(ledger: Ledger, commits: readonly Commit[], theirs: Snapshot, kept: HeldSessions) {
  const ours = await ledger.head();
  const isToSend = async (unit: string) =>
    !(await isHeld(unit, ours, kept)) && !sameEntry(await ours.entry(unit), await theirs.entry(unit));
  const toSend: Commit[] = [];
  for (const commit of commits) {
    const units = [...unitsOf((await patchOf(ledger, commit)).changes)];
    if ((await Promise.all(units.map(isToSend))).includes(true)) toSend.push(commit);
  }
  return toSend;
}
