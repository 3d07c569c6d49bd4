// A table's files as they are in the work tree, where people edit them.
import fs from 'node:fs';
import { join } from 'node:path';
import { readIfThere, statIfThere } from '../../base/files.js';
import { isObject, tryParseJson } from '../../base/json.js';
import { blobId } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import { asCommitted } from '../../ledger/line-endings.js';
import { isTableFile, type TableFile, type TableFiles } from './files.js';
import { ROWS_FOLDER, tableFolder } from './layout.js';

/** The names in a folder of the work tree. A link is not followed: it could lead out of the ledger. */
export function savedEntries({ repository, dir }: Ledger, folder: string): fs.Dirent[] {
  const isPlain = (_: string, at: number, parts: string[]) =>
    statIfThere(join(dir, ...parts.slice(0, at + 1)))?.isDirectory();
  if (repository.bare || !folder.split('/').every(isPlain)) return [];
  try {
    return fs.readdirSync(join(dir, folder), { withFileTypes: true });
  } catch (error) {
    if (statIfThere(join(dir, folder))) throw error;
    return [];
  }
}

/** `likeId` is any object id of the repository. Only files that changed since the last call are read. */
export function savedFiles(ledger: Ledger, slug: string, likeId: string): TableFiles {
  const memoFile = ledger.localPath('index', `table-${slug}.stat.json`);
  const memoText = readIfThere(memoFile)?.toString() ?? '{}';
  const known = tryParseJson(memoText);
  const memo: Record<string, string> = {};
  const files = new Map<string, TableFile>();
  for (const prefix of ['', `${ROWS_FOLDER}/`]) {
    for (const { name } of savedEntries(ledger, `${tableFolder(slug)}/${prefix}`)) {
      const path = join(ledger.dir, tableFolder(slug), prefix, name);
      const stat = isTableFile(prefix + name) ? statIfThere(path) : undefined;
      if (!stat?.isFile()) continue;
      const read = () => readIfThere(path) ?? Buffer.alloc(0);
      const signature = `${prefix}${name} ${stat.ino} ${stat.size} ${stat.mtimeMs} ${stat.ctimeMs}`;
      const remembered = isObject(known) ? known[signature] : undefined;
      const settled = hasSettled(stat);
      const ids = typeof remembered === 'string' ? remembered : idsOf(read(), likeId);
      if (settled) memo[signature] = ids;
      const [id = '', idOnceCommitted] = ids.split(' ');
      files.set(prefix + name, { id, idOnceCommitted, read: () => Promise.resolve(read()) });
    }
  }
  if (JSON.stringify(memo) !== memoText) remember(memoFile, JSON.stringify(memo));
  return files;
}

const idsOf = (content: Buffer, likeId: string) =>
  [...new Set([content, asCommitted(content)])].map((each) => blobId(each, likeId)).join(' ');

// A file that is changed twice within one tick of the disk's clock keeps its times.
const hasSettled = ({ ctimeMs }: fs.Stats) => Date.now() - ctimeMs > (ctimeMs % 1000 === 0 ? 2500 : 50);

function remember(file: string, text: string) {
  try {
    fs.writeFileSync(file, text);
  } catch {
    // The memo only saves time, and a torn one is ignored.
  }
}
