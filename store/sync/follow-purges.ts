import { forkPoint, reaches } from '../git/history.js';
import { DURABLY, git } from '../git/run.js';
import { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { builtSites, ownSite } from '../ledger/local-copies.js';
import { keepNotes } from './last-sync.js';
import { purgeClone } from './purge/clone.js';
import type { Rewriter } from './purge/rewrite.js';
import { readReceipts, type Receipt, writeReceipts } from './receipts.js';
import { trackingRef } from './remote.js';
import type { Fetched } from './transfer.js';

/** Rewrites this clone's history as a purge rewrote the remote's, so that the two share their commits again. */
export async function followPurges(ledger: Ledger, { remote, tip, hasBranch }: Fetched) {
  const tracking = trackingRef(remote);
  let lastShared: string | undefined;
  const done = await purgeClone(ledger, {
    theirs: hasBranch ? tip : undefined,
    async others() {
      lastShared = await forkPoint(ledger.dir, tracking, 'HEAD');
      return (await usableReceipts(ledger)).flatMap((receipt) => [receipt.local, receipt.remote]);
    },
    onRewritten: (rewriter) => rewriteReceipts(ledger, rewriter),
  });
  if (!done) return;

  // If somebody also rewrote the remote by hand, the log of the tracking ref is how the sync finds out.
  const shared = lastShared && done.rewriter.newId(lastShared);
  if (shared && hasBranch && tip.commit && !(await reaches(ledger.dir, tip.commit, shared))) {
    for (const commit of [shared, tip.commit])
      await git(ledger.dir, [...DURABLY, 'update-ref', '--create-reflog', tracking, commit]);
  }
  if (done.rewriter.rewritten.size) keepNotes(ledger, [{ path: '', message: describe(ledger, done.isNew) }]);
}

function describe(ledger: Ledger, isNew: boolean) {
  if (!isNew) return 'Your unpushed commits held a text that was purged earlier. It was taken out of them.';
  const sites = builtSites(ledger).filter(({ out }) => out !== ownSite(ledger, 'site'));
  const advice = sites.map(({ out }) => ` Build the site in ${out} again.`).join('');
  return `A text was purged from the ledger, so this clone's history was rewritten too. Your unpushed work is kept.${advice}`;
}

async function usableReceipts(ledger: Ledger) {
  const usable: Receipt[] = [];
  for (const receipt of readReceipts(ledger)) {
    const commits = [receipt.local, receipt.remote].map((id) => Snapshot.at(ledger.objects, id));
    if ((await Promise.all(commits)).every(Boolean)) usable.push(receipt);
  }
  return usable;
}

/** The old receipts stay until the next push, in case the branch has not moved when this is interrupted. */
async function rewriteReceipts(ledger: Ledger, rewriter: Rewriter) {
  const receipts = await usableReceipts(ledger);
  const rewritten: Receipt[] = [];
  for (const { local, remote, held } of receipts) {
    if (!rewriter.rewritten.has(local) && !rewriter.rewritten.has(remote)) continue;
    const versions: Receipt['held'] = [];
    for (const [unit, agreed] of held)
      versions.push([rewriter.hider.text(unit), agreed && (await rewriter.rewriteEntry(unit, agreed))]);
    rewritten.push({ local: rewriter.newId(local), remote: rewriter.newId(remote), held: versions });
  }
  writeReceipts(ledger, [...rewritten, ...receipts]);
}
