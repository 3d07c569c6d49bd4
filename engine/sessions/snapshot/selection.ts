// Which of the changed files a snapshot stores.
import fs from 'node:fs';
import { MB } from '../../../store/base/limits.js';
import { holdsCredentials } from './credentials.js';
import { onDisk, readable, statOf } from './paths.js';

const TRACKED = { fileBytes: 10 * MB, bytes: 50 * MB, files: Infinity };
const UNTRACKED = { fileBytes: 2 * MB, bytes: 10 * MB, files: 2000 };
/** When more files of one folder are left out, the snapshot names the folder. */
const MOST_NAMED = 200;
const START_BYTES = 100;

/** What a snapshot records in addition to its git tree. */
export interface Remarks {
  /** Files whose content it lacks. A name that ends in a slash stands for any file of that folder not in the tree. */
  left_out?: string[];
  /** The permissions of changed files that others may not read, which a tree cannot hold. */
  modes?: Record<string, number>;
}

export const STATUS = [
  ...['--no-optional-locks', 'status', '--porcelain', '-z', '--no-renames'],
  ...['--untracked-files=all', '--ignore-submodules=all'],
];

/** Tells whether a snapshot lacks a file's content. `isInTree` is whether its tree has that path. */
export function lackedBy({ left_out = [] }: Remarks) {
  const names = new Set(left_out);
  return (path: string, isInTree = false) => names.has(path) || (!isInTree && names.has(topFolderOf(path)));
}

const topFolderOf = (path: string) => path.slice(0, path.indexOf('/') + 1);

function countByFolder(paths: readonly string[]) {
  const counts = new Map<string, number>();
  for (const folder of paths.map(topFolderOf)) if (folder) counts.set(folder, (counts.get(folder) ?? 0) + 1);
  return (path: string) => counts.get(topFolderOf(path)) ?? 0;
}

/** `status` is what `STATUS` prints, and `stored` and `deleted` have raw paths. */
export function selectFiles(top: string, status: string) {
  // A name that ends in a slash is a nested checkout.
  const entries = status.split('\0').filter((entry) => entry && entry[1] !== ' ' && !entry.endsWith('/'));
  // In a conflict, the status UD means that the other side deleted the file, which is still on disk.
  const isDeleted = (entry: string) => entry[1] === 'D' && entry[0] !== 'U';
  const changed = entries.filter((entry) => !isDeleted(entry));
  const isNew = (entry: string) => /^(\?\?| A)/.test(entry);
  const pathsOf = (some: string[]) => some.map((entry) => entry.slice(3));
  const tracked = withinLimits(top, pathsOf(changed.filter((entry) => !isNew(entry))), TRACKED);
  const untracked = withinLimits(top, pathsOf(changed.filter(isNew)), UNTRACKED);
  const siblingCountOf = countByFolder(untracked.leftOut);
  const named = untracked.leftOut.map((path) =>
    siblingCountOf(path) > MOST_NAMED ? topFolderOf(path) : path,
  );
  const stored = [...tracked.stored, ...untracked.stored];
  const privateFiles = stored.filter(({ stat }) => stat?.isFile() && !(stat.mode & 0o004));
  const remarks: Remarks = {
    left_out: [...new Set([...tracked.leftOut, ...named])].map(readable),
    modes: Object.fromEntries(
      privateFiles.map(({ path, stat }) => [readable(path), (stat?.mode ?? 0) & 0o777]),
    ),
  };
  return { stored: stored.map(({ path }) => path), deleted: pathsOf(entries.filter(isDeleted)), remarks };
}

/** Small files in small folders go first, so that a folder of packages that nobody ignored crowds out no source. */
function withinLimits(top: string, paths: readonly string[], limits: typeof TRACKED) {
  const siblingCountOf = countByFolder(paths);
  const files = paths
    .map((path) => ({ path, stat: statOf(top, path), siblings: siblingCountOf(path) }))
    .map((file) => ({ ...file, size: file.stat?.isFile() ? file.stat.size : 0 }))
    .sort((a, b) => Number(a.siblings > MOST_NAMED) - Number(b.siblings > MOST_NAMED) || a.size - b.size);
  const stored: typeof files = [];
  const leftOut: string[] = [];
  let bytes = 0;
  for (const file of files) {
    const { path, stat, size } = file;
    const fits = size <= limits.fileBytes && bytes + size <= limits.bytes && stored.length < limits.files;
    const start = fits && (stat?.isFile() ? startOf(top, path) : '');
    if (typeof start !== 'string' || (limits === UNTRACKED && holdsCredentials(path, start))) {
      leftOut.push(path);
    } else {
      stored.push(file);
      bytes += size;
    }
  }
  return { stored, leftOut };
}

/** Undefined for a file that cannot be read. */
function startOf(top: string, path: string) {
  let descriptor;
  try {
    descriptor = fs.openSync(onDisk(top, path), 'r');
    const buffer = Buffer.alloc(START_BYTES);
    return buffer.toString('latin1', 0, fs.readSync(descriptor, buffer));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
