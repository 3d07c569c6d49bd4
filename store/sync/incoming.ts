import type { GitConfig } from '../git/config.js';
import type { Snapshot } from '../git/snapshot.js';
import { pathsInTheWay } from '../git/work-tree.js';
import type { Ledger } from '../ledger/ledger.js';
import { Chain, copyUnits, editsOf } from './chain.js';
import type { Divergence } from './divergence.js';
import { replay } from './replay.js';
import type { Obstacle } from './report.js';
import { enclosing, unitsOf } from './units.js';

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
 */
export async function buildAround(
  ledger: Ledger,
  config: GitConfig,
  { ours, theirs, common, agreed, steps }: Divergence,
  { held, uncommitted }: Record<'held' | 'uncommitted', ReadonlySet<string>>,
) {
  const edits = editsOf(await theirs.changesSince(common));
  for (const path of edits.keys())
    if (enclosing(held, path) || enclosing(uncommitted, path)) edits.delete(path);
  for (const unit of held) edits.set(unit, (await agreed(unit)) ?? null);
  for (const [unit, edit] of await copyUnits(ours, uncommitted)) edits.set(unit, edit);

  const chain = new Chain(ledger, config, common);
  await chain.add(edits, 'Receive all that is not in the way\n');
  const copy = chain.tip;
  const heldSteps = steps.filter(({ changes }) => changes.length > 0);
  await replay(ledger, chain, heldSteps, { files: ours, units: held, settled: new Map() });
  return { copy, tip: chain.tip };
}
