import fs from 'node:fs';
import { join, resolve, sep } from 'node:path';

// `**` goes to any depth, but passes over a path that has a line break in it. The second pattern takes those.
const EVERYTHING = ['**', '([\\s\\S]+)'];
const NEVER_TRANSCRIPTS = new Set(['.git', 'node_modules']);

/** Sorts by name, with each folder followed by what it holds. */
const sortKey = (path: string) => path.replaceAll('/', '\0');

/** All that is below a folder, without following links. `errorIn` says why a folder's entries are missing. */
export async function listFolder(folder: string) {
  const { default: glob } = await import('fast-glob');
  // At an unreadable folder fast-glob either stops or says nothing, and an import must go on and report it.
  const errors = new Map<string, unknown>();
  const readdirSync = (path: string, options: { withFileTypes: true }) => {
    try {
      return fs.readdirSync(path, options).filter(({ name }) => !NEVER_TRANSCRIPTS.has(name));
    } catch (error) {
      errors.set(resolve(path), error);
      return [];
    }
  };
  const found = glob.sync(EVERYTHING, {
    cwd: folder,
    dot: true,
    onlyFiles: false,
    followSymbolicLinks: false,
    objectMode: true,
    fs: { readdirSync: readdirSync as typeof fs.readdirSync },
  });
  const prefix = join(folder, sep);
  const entries = found
    .map(({ path, dirent }) => ({
      key: sortKey(path),
      path: prefix + path.replaceAll('/', sep),
      isLink: dirent.isSymbolicLink(),
    }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  return { entries, errorIn: (path: string) => errors.get(resolve(path)) };
}
