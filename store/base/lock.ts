import fs from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from './database.js';
import { codeOf, DaybookError } from './errors.js';

const PATIENCE_MS = 10 * 60_000;

/**
 * Takes a lock between processes and returns its release, or undefined if it is taken. It is SQLite's
 * lock on an empty file, so the system frees it when its holder dies: none is ever stale.
 */
export function tryLock(file: string): (() => void) | undefined {
  fs.mkdirSync(dirname(file), { recursive: true });
  const database = new Database(file, { waitMs: 0 });
  try {
    database.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
  } catch (error) {
    database.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    if (codeOf(error) !== 'SQLITE_NOTADB') throw error;
    fs.truncateSync(file);
    return tryLock(file);
  }
  return () => {
    database.exec('ROLLBACK');
    database.close();
  };
}

export async function withLock<T>(file: string, work: () => Promise<T>): Promise<T> {
  for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline;) {
    const release = tryLock(file);
    if (release) {
      try {
        return await work();
      } finally {
        release();
      }
    }
    await sleep(5 + Math.random() * 25);
  }
  throw new DaybookError('busy', {
    message: `Another daybook process has held ${file} for ten minutes.`,
    fix: 'Let it finish or end it, then try again.',
    retryable: true,
  });
}
