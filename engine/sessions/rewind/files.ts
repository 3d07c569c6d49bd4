// Restores a work tree's files to a rewind point. All paths here are raw, as snapshot/paths.ts explains.
import fs from 'node:fs';
import { DaybookError } from '../../../store/base/errors.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { gitFailed, NO_HOOKS, tryGit } from '../../../store/git/run.js';
import { lineageOf } from '../../../store/records/kind/paths.js';
import { isAbsent, parseRaw, runGit, SUBMODULE_MODE } from '../code-repository.js';
import { copyIndex } from '../hook/events.js';
import { onDisk, pathList, RAW, readable, statOf } from '../snapshot/paths.js';
import { lackedBy } from '../snapshot/selection.js';
import { type RewindPoint, rewindPointFile } from '../timeline/rewind-points.js';
import { readSnapshot } from '../timeline/timeline.js';
import { ignoredBy } from './ignored.js';
import { isLeaf, itemsSavedIn, removeIfEmpty, restoreCopy, listItems } from './safety-copy.js';

export type Plan = Awaited<ReturnType<typeof planFiles>>;

const isAttributes = (path: string) => /(^|\/)\.gitattributes$/.test(path);

async function listRaw({ top }: Checkout, args: string[]) {
  const { status, stdout, stderr } = await tryGit(top, [...NO_HOOKS, ...args]);
  if (status !== 0) throw gitFailed(args, stderr);
  return stdout.toString(RAW);
}

/** Says what going from the snapshot of the `present` files to the target would change, and what to save first. */
export async function planFiles(checkout: Checkout, present: string, target: RewindPoint) {
  const copy = target.has_copy ? rewindPointFile(checkout, target.id, 'files') : undefined;
  const saved = copy ? savedItems(copy) : [];
  const isSaved = new Set(saved.map(({ path }) => path));
  const differences = await differencesFrom(checkout, present, target);
  // A file that nobody has touched since the copy was made is as it was then, even if the rules for storing it changed.
  const since = copy ? Date.parse(target.created_at) : 0;
  const isDue = (path: string) =>
    !isSaved.has(path) && (statOf(checkout.top, path)?.ctimeMs ?? since) >= since;
  const written = differences.written.filter(isDue);
  const removed = differences.removed.filter(isDue);
  const restored = new Set([...written, ...saved.filter(isLeaf).map(({ path }) => path)]);
  const items = listItems(checkout.top, [...restored], [...removed, ...isSaved]);
  const deleted = [...items.values()].filter((item) => isLeaf(item) && !restored.has(item.path));
  const leftAlone = differences.lacked.filter((path) => !isSaved.has(path) && !items.has(path));
  return {
    copy,
    items,
    written,
    removed,
    modes: differences.modes,
    about: {
      restored: [...restored].map(readable).sort(),
      deleted: deleted.map(({ path }) => readable(path)).sort(),
      left_alone: [...new Set(leftAlone.map(readable))].sort(),
    },
  };
}

function savedItems(copy: string) {
  const items = itemsSavedIn(copy);
  if (items?.every(({ kind }, at) => kind !== 'file' || fs.existsSync(`${copy}/${at}`))) return items;
  throw new DaybookError('cannot-rewind', {
    message: `The safety copy in ${copy} is incomplete. Nothing was changed.`,
    fix: '`daybook checkpoint list` shows what else you can rewind to.',
  });
}

/** A file whose content the target lacks is not touched, and neither is one that only the present files have left out. */
async function differencesFrom(checkout: Checkout, present: string, target: RewindPoint) {
  const now = await readSnapshot(checkout, present);
  const then = target.kind === 'commit' ? undefined : await readSnapshot(checkout, target.snapshot);
  const lackedNow = lackedBy(now);
  const lackedThen = lackedBy(then ?? {});
  const compare = ['diff-tree', '-r', '--raw', '-z', '--no-renames', present, target.snapshot];
  const changes = parseRaw(await listRaw(checkout, compare)).filter(({ mode }) => mode !== SUBMODULE_MODE);
  const changed = new Map(changes.map(({ path, after }) => [path, !isAbsent(after)]));
  // The present snapshot has an older version of a tracked file that it left out.
  if (now.left_out?.length) {
    const inTarget = await listRaw(checkout, ['ls-tree', '-r', '-z', '--name-only', target.snapshot]);
    for (const path of inTarget.split('\0')) if (lackedNow(readable(path), true)) changed.set(path, true);
  }
  const flagged = (await listRaw(checkout, ['ls-files', '-t', '-z'])).split('\0');
  for (const path of flagged.flatMap((entry) => (entry.startsWith('S ') ? entry.slice(2) : [])))
    if (!fs.existsSync(onDisk(checkout.top, path))) changed.delete(path);
  const paths = [...changed.keys()];
  const hasNewRules = paths.some((path) => /(^|\/)\.gitignore$/.test(path));
  const absent = paths.filter((path) => !changed.get(path));
  const ignored = hasNewRules ? await ignoredBy(checkout, target.snapshot, absent) : new Set();
  const known = new Set(
    paths.filter((path) => !ignored.has(path) && !lackedThen(readable(path), changed.get(path))),
  );
  const unsaved = (now.left_out ?? []).map((path) => Buffer.from(path).toString(RAW));
  return {
    written: [...known].filter((path) => changed.get(path)),
    removed: absent.filter((path) => known.has(path)),
    lacked: [...paths.filter((path) => !known.has(path)), ...unsaved],
    modes: then?.modes ?? {},
  };
}

export async function restoreFiles(checkout: Checkout, plan: Plan, snapshot: string) {
  const { top } = checkout;
  const { items, written, removed, modes, copy } = plan;
  for (const path of removed) if (isLeaf(items.get(path))) fs.rmSync(onDisk(top, path), { force: true });
  const above = new Set(removed.flatMap((path) => lineageOf(path).slice(0, -1)));
  const needed = new Set(written.flatMap(lineageOf));
  for (const path of [...above].sort().toReversed())
    if (items.get(path)?.kind === 'folder' && !needed.has(path)) removeIfEmpty(top, path);
  if (copy) restoreCopy(top, copy);
  await checkOut(checkout, snapshot, written);
  for (const path of written) {
    const earlier = items.get(path);
    const recorded = Object.hasOwn(modes, readable(path)) ? modes[readable(path)] : undefined;
    const mode = recorded ?? (earlier?.kind === 'file' ? earlier.mode : undefined);
    const stat = fs.lstatSync(onDisk(top, path));
    if (mode !== undefined && stat.isFile())
      fs.chmodSync(onDisk(top, path), withExecutableBitOf(stat.mode, mode));
  }
}

/** Git knows only whether a file is a program. Who may read and write it stays as in `mode`. */
function withExecutableBitOf(fromGit: number, mode: number) {
  if (!((fromGit ^ mode) & 0o100)) return mode;
  return fromGit & 0o100 ? mode | ((mode & 0o444) >> 2) : mode & ~0o111;
}

async function checkOut(checkout: Checkout, snapshot: string, paths: readonly string[]) {
  const index = copyIndex(checkout);
  try {
    await runGit(checkout, ['-c', 'core.splitIndex=false', 'read-tree', snapshot], { index });
    // The attributes say how the other files are written.
    for (const some of [paths.filter(isAttributes), paths.filter((path) => !isAttributes(path))])
      if (some.length)
        await runGit(checkout, ['checkout-index', '--force', '-z', '--stdin'], {
          index,
          input: pathList(some),
        });
  } finally {
    fs.rmSync(index, { force: true });
  }
}
