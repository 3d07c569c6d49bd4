import fs from 'node:fs';
import { join, resolve } from 'node:path';

// `**` goes to any depth, but passes over a path that has a line break in it. This takes those too.
const ANY_PATH = '([\\s\\S]+)';
const NEVER_TRANSCRIPTS = ['.git', 'node_modules'].flatMap((name) => [name, `${ANY_PATH}/${name}`]);

/** Sorts by name, with each folder followed by what it holds. */
const sortKey = (path: string) => path.replaceAll('/', '\0');

/** All that is below a folder, without following links. `errorIn` says why a folder's entries are missing. */
export async function listFolder(folder: string) {
  const { default: glob } = await import('fast-glob');
  // At an unreadable folder fast-glob either stops or says nothing, and an import must go on and report it.
  const errors = new Map<string, unknown>();
  const readdirSync = (path: string, options: { withFileTypes: true }) => {
    try {
      return fs.readdirSync(path, options);
    } catch (error) {
      errors.set(resolve(path), error);
      return [];
    }
  };
  const found = glob.sync(['**', ANY_PATH], {
    cwd: folder,
    dot: true,
    onlyFiles: false,
    followSymbolicLinks: false,
    objectMode: true,
    ignore: NEVER_TRANSCRIPTS,
    fs: { readdirSync: readdirSync as typeof fs.readdirSync },
  });
  const entries = found
    .map(({ path, dirent }) => ({
      key: sortKey(path),
      path: join(folder, path),
      isLink: dirent.isSymbolicLink(),
    }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  return { entries, errorIn: (path: string) => errors.get(resolve(path)) };
}
