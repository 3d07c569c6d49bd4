import type { GitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Change } from '../git/trees.js';
import { pathsInTheWay } from '../git/work-tree.js';
import type { Ledger } from '../ledger/ledger.js';
import { copyUnits, editsOf } from '../records/kind/edits.js';
import type { Obstacle } from '../records/kind/notes.js';
import { enclosing } from '../records/kind/paths.js';
import { unitsOf } from '../records/kinds.js';
import { Chain } from './chain.js';
import type { Divergence } from './divergence.js';
import { replay } from './replay.js';

/** The units that cannot move from `from` to `to` without touching somebody's uncommitted work. */
export async function uncommittedObstacles(
  { repository }: Ledger,
  from: Snapshot,
  to: Snapshot,
  held: ReadonlySet<string>,
): Promise<Obstacle[]> {
  const changes = repository.bare
    ? []
    : (await to.changesSince(from)).filter(({ path }) => !enclosing(held, path));
  const blockers = new Set(changes.length ? await pathsInTheWay(repository, changes) : []);
  const blocked = changes.filter(({ path }) => enclosing(blockers, path));
  const message = 'has uncommitted changes here, and a newer version on the remote';
  return [...unitsOf(blocked)].map((path) => ({
    path,
    reason: 'uncommitted',
    message,
  }));
}

/**
 * Builds a local branch that has all of the remote's files but the `held` and the `uncommitted` units.
 * It does not descend from the remote's tip, so a plain `git push` cannot overwrite the other side of a
 * conflict, and `git merge` shows it. `copy` is its commit that holds nothing the remote lacks.
 * Undefined when the local branch has those files already.
 */
export async function buildAround(
  ledger: Ledger,
  config: GitConfig,
  { ours, theirs, common, agreed, patches }: Divergence,
  { held, uncommitted }: Record<'held' | 'uncommitted', ReadonlySet<string>>,
) {
  const isFree = ({ path }: Change) => !enclosing(held, path) && !enclosing(uncommitted, path);
  if (!(await theirs.changesSince(ours)).some(isFree)) return undefined;
  const edits = editsOf((await theirs.changesSince(common)).filter(isFree));
  for (const unit of held) edits.set(unit, (await agreed(unit)) ?? null);
  for (const [unit, edit] of await copyUnits(ours, uncommitted)) edits.set(unit, edit);

  const chain = new Chain(ledger, config, common);
  await chain.add(edits, 'Receive all that is not in the way\n');
  const copy = await chain.tip();
  const heldPatches = patches.filter(({ changes }) => changes.length > 0);
  return {
    copy,
    tip: await replay(ledger, chain, heldPatches, { files: ours, units: held, settled: new Map() }),
  };
}
