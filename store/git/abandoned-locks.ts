import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { statIfThere } from '../base/files.js';
import { refLockFiles } from './refs.js';

// Git holds the lock of a ref for milliseconds.
const ABANDONED_AFTER_MS = 3000;

/** Waits for the lock of a ref to go, and removes it if it stays: the git that took it was killed. */
export async function clearAbandonedLock(file: string) {
  const first = statIfThere(file);
  if (!first) return;
  const deadline = Math.min(first.mtimeMs, Date.now()) + ABANDONED_AFTER_MS;
  while (statIfThere(file)?.mtimeMs === first.mtimeMs) {
    if (Date.now() > deadline) return fs.rmSync(file, { force: true });
    await sleep(50);
  }
}

export async function clearAbandonedRefLocks(gitDir: string, refs: readonly string[]) {
  for (const file of refLockFiles(gitDir, refs)) await clearAbandonedLock(file);
}
