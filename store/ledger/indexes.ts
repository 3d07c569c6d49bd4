import fs from 'node:fs';
import { Database } from '../base/database.js';
import { codeOf } from '../base/errors.js';
import { withLock } from '../base/lock.js';
import type { Snapshot } from '../git/snapshot.js';
import { type Change, diffEntries, folderEntry } from '../git/trees.js';
import type { Ledger } from './ledger.js';

/** A SQLite index of one folder of the ledger. Each has its own file, and catches up only when it is read. */
export interface Index {
  /** The file's name. */
  name: string;
  /** Raise it whenever `schema` or `update` changes meaning: the index is then rebuilt. */
  version: number;
  folder: string;
  schema: string;
  /** Anything besides the folder that the index depends on. When it changes, the index is rebuilt. */
  dependsOn?(ledger: Ledger): Promise<string>;
  /** Applies the files that changed. It runs in a transaction, and must not throw for a damaged file. */
  update(database: Database, changes: Change[], snapshot: Snapshot, ledger: Ledger): Promise<void>;
}

interface State {
  built_for: string;
  tree: string;
}

interface OpenIndex {
  database?: Database;
  queue: Promise<unknown>;
}

const openIndexes = new WeakMap<Ledger, Map<string, OpenIndex>>();
const DAMAGED = /^SQLITE_(CORRUPT|NOTADB|IOERR_SHORT_READ|READONLY_DBMOVED)/;

const indexFile = (ledger: Ledger, name: string) => ledger.localPath('index', `${name}.db`);

/** Calls `read` on the index, once that has caught up with HEAD. A damaged index is rebuilt. */
export function withIndex<T>(
  ledger: Ledger,
  index: Index,
  read: (database: Database, snapshot: Snapshot) => T,
): Promise<T> {
  const open = slotFor(ledger, index.name);
  const attempt = async () => {
    open.database ??= await connect(ledger, index.name);
    const snapshot = await catchUp(ledger, index, open.database);
    return read(open.database, snapshot);
  };
  // One connection serves the process, so a read must not begin inside another's update.
  const result = open.queue.then(attempt).catch(async (error) => {
    if (!DAMAGED.test(codeOf(error) ?? '')) throw error;
    await dropIndex(ledger, index.name);
    return attempt();
  });
  open.queue = result.catch(() => undefined);
  return result;
}

/** Deletes every index. Each is rebuilt when it is next read. */
export async function dropIndexes(ledger: Ledger) {
  const folder = ledger.localPath('index');
  const files = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  for (const file of files) if (file.endsWith('.db')) await dropIndex(ledger, file.slice(0, -3));
}

export function dropIndex(ledger: Ledger, name: string) {
  const open = slotFor(ledger, name);
  open.database?.close();
  open.database = undefined;
  const file = indexFile(ledger, name);
  return withLock(`${file}.lock`, async () => {
    for (const suffix of ['-wal', '-shm', '']) await fs.promises.rm(file + suffix, { force: true });
  });
}

function slotFor(ledger: Ledger, name: string): OpenIndex {
  const slots = openIndexes.get(ledger) ?? new Map<string, OpenIndex>();
  openIndexes.set(ledger, slots);
  const existing = slots.get(name);
  if (existing) return existing;
  const slot: OpenIndex = { queue: Promise.resolve() };
  slots.set(name, slot);
  ledger.onClose(() => slot.database?.close());
  return slot;
}

// Deleted text must not linger in free pages, and a lost update is simply made again.
const PRAGMAS = 'PRAGMA secure_delete = ON; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536';
const STATE_TABLE = 'CREATE TABLE IF NOT EXISTS index_state (built_for TEXT, tree TEXT)';

async function connect(ledger: Ledger, name: string): Promise<Database> {
  const prepare = (database: Database) => {
    database.exec(`PRAGMA journal_mode = WAL; ${PRAGMAS}; ${STATE_TABLE}`);
    return database;
  };
  if (!isWritable(ledger)) return prepare(new Database(':memory:'));
  const file = indexFile(ledger, name);
  if (fs.statSync(file, { throwIfNoEntry: false })?.size) return prepare(new Database(file));
  // Two processes that switch a new file to WAL at once fail without waiting.
  return withLock(`${file}.lock`, () => Promise.resolve(prepare(new Database(file))));
}

function isWritable(ledger: Ledger) {
  if (!ledger.isOnDisk) return false;
  try {
    fs.mkdirSync(ledger.localPath('index'), { recursive: true });
    fs.accessSync(ledger.localPath('index'), fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

async function catchUp(ledger: Ledger, index: Index, database: Database): Promise<Snapshot> {
  const builtFor = `${index.version} ${(await index.dependsOn?.(ledger)) ?? ''}`;
  const compare = async () => {
    const snapshot = await ledger.head();
    const entry = await snapshot.entry(index.folder);
    const state = database.get<State>('SELECT * FROM index_state');
    const tree = state?.built_for === builtFor ? state.tree : undefined;
    return { snapshot, entry, tree, current: tree === (entry?.id ?? '') };
  };
  const first = await compare();
  if (first.current) return first.snapshot;

  const update = async () => {
    const { snapshot, entry, tree, current } = await compare();
    if (current) return snapshot;
    const since = (id?: string) =>
      diffEntries(ledger.objects, index.folder, id ? folderEntry(id) : undefined, entry);
    // History may have been rewritten and pruned since.
    const changes = tree === undefined ? undefined : await since(tree).catch(() => undefined);
    database.exec('BEGIN IMMEDIATE');
    try {
      if (!changes) resetSchema(database, index.schema);
      await index.update(database, changes ?? (await since()), snapshot, ledger);
      database.exec('DELETE FROM index_state');
      database.run('INSERT INTO index_state VALUES (?, ?)', builtFor, entry?.id ?? '');
      database.exec('COMMIT');
    } catch (error) {
      rollBack(database);
      throw error;
    }
    database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    return snapshot;
  };
  return isWritable(ledger) ? withLock(`${indexFile(ledger, index.name)}.lock`, update) : update();
}

function rollBack(database: Database) {
  try {
    database.exec('ROLLBACK');
  } catch {
    // After a full disk, SQLite has already done so.
  }
}

function resetSchema(database: Database, schema: string) {
  // A virtual table takes its own tables with it, so it goes first.
  const objects = database.all<{ type: string; name: string }>(
    `SELECT type, name FROM sqlite_schema
     WHERE type IN ('table', 'view') AND name != 'index_state' AND name NOT LIKE 'sqlite%'
     ORDER BY sql NOT LIKE 'CREATE VIRTUAL%'`,
  );
  for (const { type, name } of objects) database.exec(`DROP ${type} IF EXISTS "${name}"`);
  database.exec(schema);
}
