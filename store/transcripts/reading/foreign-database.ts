import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Database, SqlValue } from '../../base/database.js';
import { DaybookError } from '../../base/errors.js';
import { statIfThere } from '../../base/files.js';
import type { Opening } from '../types.js';

export const isSqlite = ({ text }: Opening) => text.startsWith('SQLite format 3\0');

/**
 * One consistent view of another program's SQLite database, which may be live or on a read-only disk.
 * Nothing is written or created beside it, and it is never copied: it may hold credentials.
 */
export class ForeignDatabase {
  private constructor(
    private readonly database: Database,
    /** Throws if the file has changed under a view that holds no lock. */
    private readonly checkUnchanged: () => void,
  ) {}

  static async open(path: string) {
    const { Database } = await import('../../base/database.js');
    const file = fs.realpathSync(path);
    const hasLog = Boolean(statIfThere(`${file}-wal`)?.size);
    const isShared = hasLog && fs.existsSync(`${file}-shm`);
    // A plain read-only connection would create the log and its index, and write to the index.
    const access = isShared ? 'readonly_shm=1' : hasLog ? 'vfs=unix-none' : 'immutable=1';
    const opened = fs.statSync(file).mtimeMs;
    const database = new Database(`${pathToFileURL(file).href}?mode=ro&${access}`, { waitMs: 5000 });
    // In exclusive mode the log's index is kept in memory; this file system layer takes no real lock.
    if (hasLog && !isShared) database.exec('PRAGMA locking_mode = EXCLUSIVE');
    database.exec('BEGIN');
    return new ForeignDatabase(database, () => {
      if (isShared || fs.statSync(file).mtimeMs === opened) return;
      throw new DaybookError('transcript-changed', {
        message: 'The database changed while it was being read.',
        fix: 'Import it again.',
        retryable: true,
      });
    });
  }

  static async read<T>(path: string, read: (database: ForeignDatabase) => T) {
    const database = await ForeignDatabase.open(path);
    try {
      return read(database);
    } finally {
      database.close();
    }
  }

  all<Row>(sql: string, ...values: SqlValue[]) {
    const rows = this.database.all<Row>(sql, ...values);
    this.checkUnchanged();
    return rows;
  }

  hasTables(...wanted: string[]) {
    const tables = this.all<{ name: string }>("SELECT name FROM sqlite_master WHERE type = 'table'");
    return wanted.every((table) => tables.some(({ name }) => name === table));
  }

  close() {
    try {
      // The connection lingers until it is collected, and must not hold back the owner's checkpoints.
      this.database.exec('ROLLBACK');
    } finally {
      this.database.close();
    }
  }
}
