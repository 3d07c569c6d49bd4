// The two things that a person can decide about what a force push took from the remote.
import { DaybookError } from '../base/errors.js';
import { readGitConfig } from '../git/config.js';
import { mergeBase } from '../git/history.js';
import { DURABLY, git } from '../git/run.js';
import { idOf } from '../git/snapshot.js';
import { deleteUnreachableCommits } from '../git/unreachable.js';
import { advance, asOnlyWriter } from '../ledger/advance.js';
import type { Ledger } from '../ledger/ledger.js';
import { dropLocalCopies } from '../ledger/local-copies.js';
import { snapshotOf } from '../records/kind/patch.js';
import { isRecord, unitsOf } from '../records/kinds.js';
import { type Divergence, patchOf } from './divergence.js';
import { droppedRefs, unitsLost } from './dropped.js';
import { keepNotes } from './last-sync.js';
import { buildOutgoing } from './outgoing.js';

/** Combines the lost records with the branch, as unpushed work. Files that people edit stay as the remote has them. */
export function restoreDropped(ledger: Ledger) {
  return asOnlyWriter(ledger, async () => {
    const before = await ledger.head();
    const forgotten = (await droppedUnits(ledger)).filter((unit) => !isRecord(unit));
    const restored_from: string[] = [];
    for (const ref of await droppedRefs(ledger)) {
      const divergence = await divergenceOfDropped(ledger, ref);
      restored_from.push(idOf(divergence.ours));
      const { tip, obstacles, notes } = await buildOutgoing(
        ledger,
        await readGitConfig(ledger.dir),
        divergence,
      );
      const [obstacle] = obstacles;
      if (obstacle || !(await advance(ledger, divergence.theirs, idOf(tip)))) {
        throw new DaybookError('sync-blocked', {
          message: `${ref} was not restored: ${obstacle ? `${obstacle.path} ${obstacle.message}` : 'the branch moved meanwhile'}.`,
          fix: `Put that right and try again, or take files from it one by one: git checkout ${ref} -- FILE`,
        });
      }
      keepNotes(ledger, notes);
      await git(ledger.dir, [...DURABLY, 'update-ref', '-d', ref]);
    }
    return {
      restored: [...unitsOf(await (await ledger.head()).changesSince(before))],
      restored_from,
      forgotten,
    };
  });
}

/** The lost records stand as our side, in one patch, and the branch as the other. */
async function divergenceOfDropped(ledger: Ledger, ref: string): Promise<Divergence> {
  const ours = await ledger.at(ref);
  const theirs = await ledger.head();
  const common = await snapshotOf(ledger, await mergeBase(ledger.dir, ours.commit, theirs.commit));
  const message = "Restore the records that the remote's history lost\n";
  const commit = { id: idOf(ours), parents: common.commit ? [common.commit] : [], author: '', message };
  const patch = { ...(await patchOf(ledger, commit, isRecord)), whole: false };
  return {
    ours,
    theirs,
    common,
    patches: [patch],
    touched: patch.changes,
    agreed: (unit) => common.entry(unit),
    held: new Set(),
    hasMerges: false,
    fastForward: false,
    isRestoring: true,
  };
}

/** What the dropped refs hold, and the branch lacks or has in another version. */
async function droppedUnits(ledger: Ledger) {
  const head = await ledger.head();
  const units = new Set<string>();
  for (const ref of await droppedRefs(ledger)) {
    const dropped = await ledger.at(ref);
    const common = await snapshotOf(ledger, await mergeBase(ledger.dir, dropped.commit, head.commit));
    for (const unit of await unitsLost(dropped, head, common)) units.add(unit);
  }
  return [...units].sort();
}

/** `confirm` throws to leave everything as it is. */
export async function forgetDropped(ledger: Ledger, confirm: (units: string[]) => Promise<void>) {
  const forgotten = await droppedUnits(ledger);
  if (forgotten.length) await confirm(forgotten);
  await asOnlyWriter(ledger, async () => {
    for (const ref of await droppedRefs(ledger)) await git(ledger.dir, [...DURABLY, 'update-ref', '-d', ref]);
    await deleteUnreachableCommits(ledger.repository);
    await dropLocalCopies(ledger);
  });
  return { forgotten };
}
