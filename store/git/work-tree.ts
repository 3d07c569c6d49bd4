import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { linkOrCopy, statIfThere } from '../base/files.js';
import { hasItsChecksum } from './index-checksum.js';
import type { ObjectReader } from './objects.js';
import type { Repository } from './repository.js';
import { git, gitFailed, NO_HOOKS } from './run.js';
import { blobId, type Change, readExisting } from './trees.js';

/** The paths among `changes` that hold somebody's uncommitted work, or the files that block them. */
export async function pathsInTheWay(repository: Repository, changes: readonly Change[]): Promise<string[]> {
  const removed = new Set(changes.filter(({ after }) => !after).map(({ path }) => path));
  const staged = await stagedIds(repository, changes);
  const blocked = new Set<string>();
  for (const [at, change] of changes.entries()) {
    const known = [change.before?.id, change.after?.id];
    const parent = fileAmongParents(repository.root, change.path);
    if (parent) {
      if (!removed.has(parent)) blocked.add(parent);
    } else if (!known.includes(staged[at]) || (await isEdited(repository.root, change, removed))) {
      blocked.add(change.path);
    }
  }
  return [...blocked];
}

/** Whether the file is the start of its new content, as a write that was cut short leaves it. */
export async function isHalfWritten({ root }: Repository, objects: ObjectReader, { path, after }: Change) {
  if (!after || !statIfThere(join(root, path))?.isFile()) return false;
  const written = fs.readFileSync(join(root, path));
  return (await readExisting(objects, after.id)).subarray(0, written.length).equals(written);
}

/**
 * Puts `changes` in the index and, but for the `spared` paths, in the work tree. The caller holds the
 * index lock, so git works on a copy that then replaces the index.
 */
export async function checkOut(
  { root, gitDir }: Repository,
  scratchDir: string,
  changes: readonly Change[],
  spared: ReadonlySet<string> = new Set(),
) {
  const index = join(gitDir, 'index');
  const copy = join(scratchDir, `index-${randomUUID()}`);
  const env = { GIT_INDEX_FILE: copy };
  try {
    if (fs.existsSync(index)) linkOrCopy(index, copy);
    else await git(root, [...NO_HOOKS, 'read-tree', 'HEAD'], { env });
    const removalsFirst = changes.toSorted((a, b) => Number(!b.after) - Number(!a.after));
    const entries = removalsFirst.map(({ path, before, after }) =>
      after ? `${after.mode} ${after.id}\t${path}\0` : `0 ${before?.id}\t${path}\0`,
    );
    await git(root, [...NO_HOOKS, 'update-index', '-z', '--replace', '--index-info'], {
      env,
      input: entries.join(''),
    });

    const applied = changes.filter(({ path }) => !spared.has(path));
    for (const { path, after } of applied) if (!after) removeFile(root, path);
    const input = applied.flatMap(({ path, after }) => (after ? [`${path}\0`] : [])).join('');
    await git(
      root,
      [...NO_HOOKS, '-c', 'checkout.workers=0', 'checkout-index', '-f', '-u', '-z', '--stdin'],
      {
        env,
        input,
      },
    );
    fs.renameSync(copy, index);
  } finally {
    fs.rmSync(copy, { force: true });
  }
}

async function stagedIds({ root, gitDir }: Repository, changes: readonly Change[]) {
  const index = join(gitDir, 'index');
  if (!fs.existsSync(index)) return changes.map(({ before }) => before?.id);
  // Writing over the damage would give it a valid hash.
  if (!hasItsChecksum(index)) throw gitFailed(['ls-files'], 'index file corrupt');
  const paths = new Set(changes.map(({ path }) => path));
  // Matching pathspecs costs their number times the index's size, so many paths list it all.
  const pathspecs = paths.size <= 20 ? [...paths] : [];
  const listed = await git(root, ['--literal-pathspecs', 'ls-files', '-s', '-z', '--', ...pathspecs]);
  const ids = new Map<string, string | undefined>();
  for (const line of listed.split('\0')) {
    const path = line.slice(line.indexOf('\t') + 1);
    if (paths.has(path)) ids.set(path, line.split(' ')[1]);
  }
  return changes.map(({ path }) => ids.get(path));
}

function fileAmongParents(root: string, path: string): string | undefined {
  for (let cut = path.indexOf('/'); cut > 0; cut = path.indexOf('/', cut + 1)) {
    const found = statIfThere(join(root, path.slice(0, cut)));
    if (!found) return undefined;
    if (!found.isDirectory()) return path.slice(0, cut);
  }
  return undefined;
}

async function isEdited(root: string, { path, before, after }: Change, removed: ReadonlySet<string>) {
  const file = join(root, path);
  const found = statIfThere(file);
  if (!found) return false;
  if (found.isDirectory()) {
    const inside = fs.readdirSync(file, { recursive: true, encoding: 'utf8' });
    const isLeaving = (name: string) => removed.has(posix.join(path, name.replaceAll('\\', '/')));
    return inside.some((name) => !isLeaving(name) && !statIfThere(join(file, name))?.isDirectory());
  }
  const known = [before?.id, after?.id];
  const content = found.isSymbolicLink() ? fs.readlinkSync(file) : fs.readFileSync(file);
  if (known.includes(blobId(content, before?.id ?? after?.id ?? ''))) return false;
  // Git may count other line endings as the same content.
  return !before || found.isSymbolicLink() || !known.includes(await git(root, ['hash-object', '--', path]));
}

function removeFile(root: string, path: string) {
  if (fileAmongParents(root, path) || statIfThere(join(root, path))?.isDirectory()) return;
  fs.rmSync(join(root, path), { force: true });
  try {
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder))
      fs.rmdirSync(join(root, folder));
  } catch {
    // The first folder that still holds something ends the climb.
  }
}
