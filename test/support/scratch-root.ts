// Runs once, before all the tests, and makes the folder that holds every scratch folder.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeFolder } from './folders.js';

const IN_MEMORY = '/dev/shm';
const ROOM_NEEDED = 4e9;

/** Tests make and remove files all the time. A container's /dev/shm is often tiny, or may hold no programs. */
function canUseMemory() {
  if (process.platform !== 'linux' || process.env.TMPDIR || !fs.existsSync(IN_MEMORY)) return false;
  const { bavail, bsize } = fs.statfsSync(IN_MEMORY);
  const mounts = fs.readFileSync('/proc/mounts', 'utf8').split('\n');
  const options = mounts.findLast((line) => line.includes(` ${IN_MEMORY} `));
  return bavail * bsize > ROOM_NEEDED && /\brw\b/.test(options) && !options.includes('noexec');
}

export function setup(project) {
  const root = fs.realpathSync(fs.mkdtempSync(join(canUseMemory() ? IN_MEMORY : tmpdir(), 'daybook-test-')));
  // Database servers started by a test run as another user when the tests run as root.
  fs.chmodSync(root, 0o755);
  project.provide('scratchRoot', root);
  // After Ctrl-C, Vitest exits without its teardown.
  process.once('exit', () => fs.rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
  return () => removeFolder(root);
}
