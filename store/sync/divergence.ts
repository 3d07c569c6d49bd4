import { type Commit, commitsSince, mergeBase } from '../git/history.js';
import { Snapshot } from '../git/snapshot.js';
import type { Change } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { type Agreement, findAgreement } from './agreement.js';
import type { Remote } from './remote.js';
import { enclosing, unitsOf } from './units.js';

/** A local commit, with those of its changes that the remote still lacks. */
export interface Patch extends Commit {
  changes: Change[];
  /** Whether `changes` is all that the commit changed. */
  whole: boolean;
}

/** How the local branch differs from the remote's. */
export interface Divergence extends Agreement {
  ours: Snapshot;
  theirs: Snapshot;
  /** The newest commit that both have. */
  common: Snapshot;
  patches: Patch[];
  /** The changes of the patches, and of a person's merge commits, which are no patches. */
  touched: Change[];
  hasMerges: boolean;
  /** Whether the remote can take our commits as they are. */
  fastForward: boolean;
  /** Whether our side is what a force push took from the remote. */
  isRestoring?: boolean;
}

export const snapshotOf = (ledger: Ledger, commit: string | undefined) =>
  commit ? ledger.at(commit) : Promise.resolve(Snapshot.empty(ledger.objects));

export async function patchOf(
  ledger: Ledger,
  commit: Commit,
  wanted?: (path: string) => boolean,
): Promise<Patch> {
  const all = await (await ledger.at(commit.id)).changesSince(await snapshotOf(ledger, commit.parents[0]));
  const changes = all.filter(({ path }) => wanted?.(path) ?? true);
  return { ...commit, changes, whole: changes.length === all.length };
}

/** The units that more than one patch changes. */
export function revisedUnits(patches: readonly Patch[]) {
  const [seen, revised] = [new Set<string>(), new Set<string>()];
  for (const unit of patches.flatMap(({ changes }) => [...unitsOf(changes)]))
    (seen.has(unit) ? revised : seen).add(unit);
  return revised;
}

export async function diverge(
  ledger: Ledger,
  remote: Remote,
  ours: Snapshot,
  theirs: Snapshot,
): Promise<Divergence> {
  const head = ours.commit ?? 'HEAD';
  const common = await snapshotOf(ledger, await mergeBase(ledger.dir, head, theirs.commit));
  const agreement = await findAgreement(ledger, remote, { head, theirs, common });
  const { delivered, held } = agreement;
  const commitsAfter = (commit: string | undefined) =>
    commitsSince(ledger.dir, head, [theirs.commit, commit]);

  const fresh = await commitsAfter(delivered);
  const freshIds = new Set(fresh.map(({ id }) => id));
  const patches: Patch[] = [];
  for (const commit of held.size ? await commitsAfter(undefined) : fresh) {
    const isWanted = (path: string) => freshIds.has(commit.id) || enclosing(held, path) !== undefined;
    if (commit.parents.length < 2) patches.push(await patchOf(ledger, commit, isWanted));
  }
  const hasMerges = fresh.some(({ parents }) => parents.length > 1);
  const merged = hasMerges ? await ours.changesSince(common) : [];
  const touched = [...patches.flatMap(({ changes }) => changes), ...merged];
  return {
    ...agreement,
    ours,
    theirs,
    common,
    touched,
    patches,
    hasMerges,
    fastForward: common.commit === theirs.commit && !delivered,
  };
}
