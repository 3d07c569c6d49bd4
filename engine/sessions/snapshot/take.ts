// Stores a work tree's files in its repository. Hooks load this, so it loads little.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { codeOf, DaybookError } from '../../../store/base/errors.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { gitEnvironment, NO_HOOKS } from '../../../store/git/run.js';
import { copyIndex } from '../hook/events.js';
import { pathList, RAW } from './paths.js';
import { type Remarks, selectFiles, STATUS } from './selection.js';

const USUAL_SECONDS = 30;
/** A commit waits ten seconds at most, and its hook has more to do. */
export const SECONDS_IN_GIT_HOOK = 6;
// The threshold keeps every new object in a file of its own.
const SETTINGS = ['core.safecrlf=false', 'core.splitIndex=false', 'core.bigFileThreshold=1g'].flatMap(
  (setting) => ['-c', setting],
);

export interface TakenSnapshot {
  /** A private index that lists the files. Whoever asked for it removes it. */
  index: string;
  remarks: Remarks;
}

/** Stores the changed files that git does not ignore, within the limits. If it fails, it leaves nothing behind. */
export function takeSnapshot(checkout: Checkout, { longestSeconds = Infinity } = {}): TakenSnapshot {
  const seconds = Math.min(Number(process.env.DAYBOOK_SNAPSHOT_TIMEOUT) || USUAL_SECONDS, longestSeconds);
  const deadline = performance.now() + seconds * 1000;
  const index = copyIndex(checkout);
  const objects = join(checkout.commonDir, 'objects');
  const newObjects = `${index}.objects`;
  const git = (args: string[], input?: Buffer, env = {}) =>
    runUntil(deadline, checkout.top, args, { input, env: { GIT_INDEX_FILE: index, ...env } });
  try {
    const { stored, deleted, remarks } = selectFiles(checkout.top, git(STATUS).toString(RAW));
    // Git would refuse to look for a file whose folder has become a link.
    if (deleted.length) git(['update-index', '--force-remove', '-z', '--stdin'], pathList(deleted));
    if (stored.length) {
      fs.mkdirSync(newObjects);
      git(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], pathList(stored), {
        GIT_OBJECT_DIRECTORY: newObjects,
        GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(objects),
      });
      moveObjects(newObjects, objects);
    }
    return { index, remarks };
  } catch (error) {
    for (const file of [index, `${index}.lock`]) fs.rmSync(file, { force: true });
    throw error;
  } finally {
    fs.rmSync(newObjects, { recursive: true, force: true });
  }
}

function runUntil(deadline: number, cwd: string, args: string[], given: { input?: Buffer; env: object }) {
  const options = {
    cwd,
    input: given.input,
    env: gitEnvironment({ ...given.env }),
    timeout: Math.max(1, Math.round(deadline - performance.now())),
    killSignal: 'SIGKILL' as const,
    maxBuffer: Infinity,
    windowsHide: true,
    // In a group of its own, git can be ended together with a filter that hangs.
    detached: process.platform !== 'win32',
  };
  const { pid, status, stdout, stderr, error } = spawnSync(
    'git',
    [...SETTINGS, ...NO_HOOKS, ...args],
    options,
  );
  if (status === 0) return stdout;
  const isLate = codeOf(error) === 'ETIMEDOUT';
  if (isLate && options.detached) endGroup(pid);
  const reason = isLate ? 'git took too long' : String(stderr ?? '').trim() || error?.message;
  throw new DaybookError('snapshot-failed', {
    message: `The files could not be saved: ${reason}`,
    fix: isLate
      ? 'Have git ignore what it need not save, or set DAYBOOK_SNAPSHOT_TIMEOUT to a number of seconds to wait longer.'
      : 'Put right what git reports, then try again.',
  });
}

function endGroup(pid: number) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // Git had started nothing that outlived it.
  }
}

function moveObjects(from: string, to: string) {
  for (const folder of fs.readdirSync(from).filter((name) => /^[0-9a-f]{2}$/.test(name))) {
    // The mode follows core.sharedRepository.
    if (fs.mkdirSync(join(to, folder), { recursive: true }))
      fs.chmodSync(join(to, folder), fs.statSync(join(from, folder)).mode);
    for (const name of fs.readdirSync(join(from, folder)))
      fs.renameSync(join(from, folder, name), join(to, folder, name));
  }
}
