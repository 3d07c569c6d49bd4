import { type Commit, commitsSince, mergeBase } from '../git/history.js';
import { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import type { TwoSides } from '../records/kind/combination.js';
import { type Patch, snapshotOf } from '../records/kind/patch.js';
import { enclosing } from '../records/kind/paths.js';
import { unitsOf } from '../records/kinds.js';
import { type Agreement, findAgreement } from './agreement.js';
import type { Remote } from './remote.js';

/** How the local branch differs from the remote's. */
export interface Divergence extends TwoSides, Agreement {
  /** Whether our side is what a force push took from the remote. */
  isRestoring?: boolean;
}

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
  const seen = new Set<string>();
  const revised = new Set<string>();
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
