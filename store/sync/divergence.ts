import { type Commit, commitsSince, forkPoint, mergeBase, reaches } from '../git/history.js';
import { Snapshot } from '../git/snapshot.js';
import { type Change, diffEntries, type TreeEntry } from '../git/trees.js';
import { FIRST_SUBJECT } from '../ledger/create.js';
import type { Ledger } from '../ledger/ledger.js';
import { type Receipt, readReceipts } from './receipts.js';
import { type Remote, trackingRef } from './remote.js';
import { isRecord, unitOf } from './units.js';

/** A local commit, with those of its changes that the remote still lacks. */
export interface Step extends Commit {
  changes: Change[];
  /** Whether `changes` is all that the commit changed. */
  whole: boolean;
}

/** How the local branch differs from the remote's. */
export interface Divergence {
  ours: Snapshot;
  theirs: Snapshot;
  /** The newest commit that both have. */
  common: Snapshot;
  /** A unit as both sides last agreed on it. */
  agreed: (unit: string) => Promise<TreeEntry | undefined>;
  /** All that we have changed since. */
  changes: Change[];
  steps: Step[];
  /** Whether the remote can take our commits as they are. */
  fastForward: boolean;
  receipt: Receipt | undefined;
  /** The remote's tip before somebody rewrote its history. */
  dropped: string | undefined;
}

export const snapshotOf = (ledger: Ledger, commit: string | undefined) =>
  commit ? ledger.at(commit) : Promise.resolve(Snapshot.empty(ledger.objects));

export async function stepOf(
  ledger: Ledger,
  commit: Commit,
  wanted?: (path: string) => boolean,
): Promise<Step> {
  const all = await (await ledger.at(commit.id)).changesSince(await snapshotOf(ledger, commit.parents[0]));
  const changes = all.filter(({ path }) => wanted?.(path) ?? true);
  return { ...commit, changes, whole: changes.length === all.length };
}

export async function diverge(
  ledger: Ledger,
  remote: Remote,
  ours: Snapshot,
  theirs: Snapshot,
): Promise<Divergence> {
  const head = ours.commit ?? 'HEAD';
  const common = await snapshotOf(ledger, await mergeBase(ledger.dir, head, theirs.commit));
  const receipt = await receiptInForce(ledger, head, theirs);
  const fork = theirs.commit && !receipt ? await forkPoint(ledger.dir, trackingRef(remote), head) : undefined;
  const dropped = fork === common.commit ? undefined : fork;
  const commits = await commitsSince(ledger.dir, head, [theirs.commit, dropped]);

  const delivered = receipt?.local ?? dropped ?? (await unwantedStart(commits, theirs));
  const merged =
    !dropped && delivered && common.commit && !(await reaches(ledger.dir, delivered, common.commit));
  const base = delivered && !merged ? await ledger.at(delivered) : common;
  const held = new Map(receipt?.held);
  // Whoever rewrote the remote had the last word on the files that people edit, but a record is never lost.
  const baseFor = (path: string) => (dropped && isRecord(path) ? common : base);
  const agreed = async (unit: string) =>
    held.has(unit) && !merged ? (held.get(unit) ?? undefined) : baseFor(unit).entry(unit);

  const sinceBase = async (from: Snapshot) =>
    (await ours.changesSince(from)).filter(({ path }) => baseFor(path) === from && !held.has(unitOf(path)));
  const changes = [...(await sinceBase(base)), ...(dropped ? await sinceBase(common) : [])];
  for (const unit of held.keys()) {
    changes.push(...(await diffEntries(ledger.objects, unit, await agreed(unit), await ours.entry(unit))));
  }

  const fresh =
    delivered &&
    new Set((await commitsSince(ledger.dir, head, [theirs.commit, delivered])).map(({ id }) => id));
  const steps = dropped ? [await restoringStep(ledger, dropped, common)] : [];
  for (const commit of commits.filter(({ parents }) => parents.length < 2)) {
    const isFresh = !fresh || fresh.has(commit.id);
    if (isFresh || held.size)
      steps.push(await stepOf(ledger, commit, (path) => isFresh || held.has(unitOf(path))));
  }
  const fastForward = common.commit === theirs.commit && !dropped;
  return { ours, theirs, common, agreed, changes, steps, fastForward, receipt, dropped };
}

/** The newest receipt whose push has arrived, for commits that are still here under their own ids. */
export async function receiptInForce(ledger: Ledger, head: string, theirs: Snapshot) {
  for (const receipt of readReceipts(ledger)) {
    const arrived = await reaches(ledger.dir, theirs.commit, receipt.remote);
    if (!arrived || !(await reaches(ledger.dir, head, receipt.local))) continue;
    if (!(await reaches(ledger.dir, theirs.commit, receipt.local))) return receipt;
  }
  return undefined;
}

// A ledger that joins another brings its records, and not a second set of starter files.
async function unwantedStart([first]: readonly Commit[], theirs: Snapshot) {
  const isStart = first?.parents.length === 0 && first.message.trim() === FIRST_SUBJECT;
  return isStart && (await theirs.entry('daybook.yaml')) ? first.id : undefined;
}

function restoringStep(ledger: Ledger, dropped: string, common: Snapshot) {
  const message = "Restore the records that the remote's history lost\n";
  return stepOf(
    ledger,
    { id: dropped, parents: common.commit ? [common.commit] : [], author: '', message },
    isRecord,
  );
}
