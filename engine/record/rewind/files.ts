import fs from 'node:fs';
import { join } from 'node:path';
import { DaybookError } from '../../../store/errors.js';
import type { Checkout } from '../../../store/recording/checkout.js';
import { lineageOf } from '../../../store/sync/units.js';
import { changesBetween, isAbsent, run, SUBMODULE_MODE } from '../code.js';
import { takeSnapshot } from '../hook/events.js';
import { treeOf } from '../timeline/timeline.js';

/** The files on disk that writing or deleting `path` would destroy. */
function inTheWayOf(top: string, path: string): string[] {
  for (const part of lineageOf(path)) {
    const found = fs.lstatSync(join(top, part), { throwIfNoEntry: false });
    if (!found) return [];
    if (!found.isDirectory()) return [part];
    if (fs.existsSync(join(top, part, '.git'))) {
      throw new DaybookError('cannot-rewind', {
        message: `${part} is a repository of its own now, and rewinding would write over it. Nothing was changed.`,
        fix: 'Move it elsewhere first.',
      });
    }
  }
  return fs.readdirSync(join(top, path)).flatMap((name) => inTheWayOf(top, `${path}/${name}`));
}

/**
 * Saves the present files, among them every ignored one that stands in the target's way, and says what going
 * to the target would change. The caller removes `index`.
 */
export async function planFiles(checkout: Checkout, target: string | undefined) {
  const index = takeSnapshot(checkout);
  const changesFrom = async (tree: string) =>
    (await changesBetween(checkout, tree, target ?? tree)).filter(({ mode }) => mode !== SUBMODULE_MODE);
  try {
    const touched = (await changesFrom(await treeOf(checkout, index))).map(({ path }) => path);
    const endangered = touched.flatMap((path) => inTheWayOf(checkout.top, path));
    const update = (how: string[], paths: string[]) =>
      run(checkout, ['-c', 'core.safecrlf=false', 'update-index', ...how, '-z', '--stdin'], {
        index,
        input: paths.map((path) => `${path}\0`).join(''),
      });
    // Taking them out first has git read even those that it was told to assume unchanged.
    await update(['--force-remove'], touched);
    await update(['--add', '--replace'], endangered);
    const tree = await treeOf(checkout, index);
    const changes = await changesFrom(tree);
    const pathsOf = (isDeleted: boolean) =>
      changes.filter(({ after }) => isAbsent(after) === isDeleted).map(({ path }) => path);
    return { index, tree, restored: pathsOf(false), deleted: pathsOf(true) };
  } catch (error) {
    fs.rmSync(index, { force: true });
    throw error;
  }
}

/** `index` lists the files as they are, so git changes only those that differ. */
export const restoreFiles = (checkout: Checkout, index: string, target: string) =>
  run(checkout, ['read-tree', '--reset', '-u', '--no-recurse-submodules', target], { index });
