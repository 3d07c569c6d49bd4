import { isObject, tryParseJson } from '../../base/json.js';
import { decodeText } from '../../base/text/decode.js';
import type { Snapshot } from '../../git/snapshot.js';
import { isFolder, readExisting } from '../../git/trees.js';
import { COUNTERS_FILE, isRowFile, ROWS_FOLDER, SCHEMA_FILE, tableFolder, tablePath } from './layout.js';
import { InvalidTableError } from './problems.js';
import { isRowId } from './rows.js';
import { parseSchema, type Schema } from './schema.js';

export interface TableFile {
  /** Git's id of the content. */
  id: string;
  /** For a saved file whose line endings git would change. */
  idOnceCommitted?: string;
  read(): Promise<Buffer>;
}

/** The schema, counters and rows of one version of a table, by their paths inside its folder. */
export type TableFiles = ReadonlyMap<string, TableFile>;

export interface Counters {
  next_row_id: number;
  next_column_id: number;
}

/** All of a table but its rows. */
export interface Outline {
  slug: string;
  files: TableFiles;
  schema: Schema;
  /** As stored. Rows and columns that were added by hand may be past them. */
  counters: Counters;
}

export const isTableFile = (file: string) =>
  file === SCHEMA_FILE || file === COUNTERS_FILE || isRowFile(file);

export async function committedFiles(snapshot: Snapshot, slug: string): Promise<TableFiles> {
  const files = new Map<string, TableFile>();
  for (const prefix of ['', `${ROWS_FOLDER}/`]) {
    const folder = prefix ? tablePath(slug, ROWS_FOLDER) : tableFolder(slug);
    for (const [name, entry] of await snapshot.list(folder)) {
      if (isFolder(entry) || !isTableFile(prefix + name)) continue;
      files.set(prefix + name, { id: entry.id, read: () => readExisting(snapshot.objects, entry.id) });
    }
  }
  return files;
}

/** The files that only one version has, or that differ. */
export const differingFiles = (a: TableFiles, b: TableFiles) =>
  [...new Set([...a.keys(), ...b.keys()])].filter((file) => a.get(file)?.id !== b.get(file)?.id);

export const readText = async (file: TableFile) => decodeText(await file.read());

export async function readOutline(slug: string, files: TableFiles): Promise<Outline> {
  const path = tablePath(slug, SCHEMA_FILE);
  const file = files.get(SCHEMA_FILE);
  if (!file) {
    const fix = 'Restore it with git, or remove the table with `daybook table drop`.';
    throw new InvalidTableError([{ level: 'problem', path, message: 'the table has no schema', fix }]);
  }
  const [text, counters] = await Promise.all([readText(file), readCounters(slug, files)]);
  return { slug, files, counters, schema: parseSchema(path, text, counters.next_column_id) };
}

async function readCounters(slug: string, files: TableFiles): Promise<Counters> {
  const file = files.get(COUNTERS_FILE);
  const stored = file ? tryParseJson(await readText(file)) : {};
  if (isObject(stored)) {
    const { next_row_id = 1, next_column_id = 1 } = stored;
    if (isRowId(next_row_id) && isRowId(next_column_id)) return { ...stored, next_row_id, next_column_id };
  }
  const message = 'this is not JSON with whole numbers for next_row_id and next_column_id';
  const fix = 'Restore it with git. It never needs an edit by hand.';
  throw new InvalidTableError([
    { level: 'problem', path: tablePath(slug, COUNTERS_FILE), line: 1, message, fix },
  ]);
}
