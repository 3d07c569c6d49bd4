import { readGitConfig } from '../git/config.js';
import { commitsSince, forkPoint, mergeBase, reaches } from '../git/history.js';
import { git } from '../git/run.js';
import type { Snapshot } from '../git/snapshot.js';
import { deleteAbandonedCommits } from '../git/unreachable.js';
import { advance, asOnlyWriter } from '../ledger/advance.js';
import type { Ledger } from '../ledger/ledger.js';
import { loadRedactor } from '../ledger/redactor.js';
import { type Patch, snapshotOf } from '../records/kind/patch.js';
import { enclosing } from '../records/kind/paths.js';
import { redactedKindOf, unitOf, unitsOf } from '../records/kinds.js';
import { Chain } from './chain.js';
import { patchOf, revisedUnits } from './divergence.js';
import { readReceipts } from './receipts.js';
import { findRemote, lastSeenTip, trackingRef } from './remote.js';
import { replay } from './replay.js';
import { asOnlySyncer } from './transfer.js';

/**
 * Call it after a write that removed text from `paths` (files or folders), and outside any transaction.
 * It rewrites the unpushed commits so that they hold no earlier version of those paths, nor of any
 * session or run, redacts their messages afresh, and deletes the old commits from this clone. HEAD's
 * files stay as they are. `pushed` says whether history that others may have holds any of the paths.
 */
export function scrubUnpushed(ledger: Ledger, paths: readonly string[]): Promise<{ pushed: boolean }> {
  const scrub = async () => {
    const config = await readGitConfig(ledger.dir);
    for (;;) {
      const head = await ledger.head();
      const shared = await newestShared(ledger, head);
      if (!head.commit || shared === head.commit) return { pushed: await everHeld(ledger, shared, paths) };

      const commits = await commitsSince(ledger.dir, head.commit, [shared]);
      const patches: Patch[] = [];
      for (const commit of commits)
        if (commit.parents.length < 2) patches.push(await patchOf(ledger, commit));
      const onto = await snapshotOf(ledger, shared);
      const chain = new Chain(ledger, config, onto, await loadRedactor(ledger));
      const changes = [...(await head.changesSince(onto)), ...patches.flatMap((patch) => patch.changes)];
      const units = unitsOf(changes);
      const tip = await replay(ledger, chain, patches, {
        files: head,
        units,
        settled: superseded(patches, paths),
      });

      const rewritten = tip.commit ?? head.commit;
      if (rewritten !== head.commit && !(await advance(ledger, head, rewritten))) continue;
      await deleteAbandonedCommits(ledger.repository, config);
      return { pushed: await everHeld(ledger, shared, paths) };
    }
  };
  return asOnlySyncer(ledger, () => asOnlyWriter(ledger, scrub));
}

/** The newest commit of HEAD that has, or may have, left this machine. */
async function newestShared(ledger: Ledger, { commit: head }: Snapshot) {
  const remote = await findRemote(ledger);
  // A bare ledger without a remote is the one that the team clones.
  if (!remote || !head) return ledger.repository.bare ? head : undefined;
  const candidates = [
    await mergeBase(ledger.dir, head, (await lastSeenTip(ledger, remote)).commit),
    await forkPoint(ledger.dir, trackingRef(remote), head),
    ...readReceipts(ledger).map(({ local }) => local),
  ];
  let newest: string | undefined;
  for (const commit of candidates) {
    if (!commit || !(await reaches(ledger.dir, head, commit))) continue;
    if (!newest || (await reaches(ledger.dir, commit, newest))) newest = commit;
  }
  return newest;
}

function superseded(patches: readonly Patch[], paths: readonly string[]) {
  const named = new Set(paths.map((path) => unitOf(path)));
  const units = [...revisedUnits(patches)].filter((unit) => redactedKindOf(unit) || enclosing(named, unit));
  return new Map(units.map((unit) => [unit, [unit]]));
}

async function everHeld({ dir }: Ledger, tip: string | undefined, paths: readonly string[]) {
  if (!tip || paths.length === 0) return false;
  const input = [tip, '--', ...paths, ''].join('\n');
  return (
    (await git(dir, ['--literal-pathspecs', 'rev-list', '-1', '--full-history', '--stdin'], { input })) !== ''
  );
}
