import fs from 'node:fs';
import { join, sep } from 'node:path';
import { statIfThere } from '../../base/files.js';
import { clearAbandonedLock } from '../../git/abandoned-locks.js';
import { daybookHoldsIndex } from '../../git/index-lock.js';
import type { Repository } from '../../git/repository.js';
import { type Fault, type Check, RUN_FIX } from '../../ledger/check.js';

// Where running programs cannot be listed. An editor opened by `git commit` holds the lock meanwhile.
const SURELY_ABANDONED_MS = 60 * 60_000;

export const locksCheck: Check = {
  name: 'locks',
  examine: ({ repository }) => Promise.resolve(gitLocks(repository).map((file) => judge(repository, file))),
};

function gitLocks(repository: Repository) {
  const { gitDir } = repository;
  const namesBelow = (folder: string) =>
    fs.existsSync(join(gitDir, folder))
      ? fs
          .readdirSync(join(gitDir, folder), { recursive: true, encoding: 'utf8' })
          .map((name) => join(folder, name))
      : [];
  return [...fs.readdirSync(gitDir), ...namesBelow('refs'), ...namesBelow('reftable')]
    .filter((name) => name.endsWith('.lock') && !(name === 'index.lock' && daybookHoldsIndex(repository)))
    .map((name) => join(gitDir, name));
}

function judge({ root }: Repository, file: string): Fault {
  const age = Date.now() - (statIfThere(file)?.mtimeMs ?? Date.now());
  if (gitRunsIn(root) ?? age < SURELY_ABANDONED_MS) {
    return {
      level: 'warning',
      message: `${file} exists, and a git command may be using it.`,
      fix: 'Let that command finish. If none is running, delete the file.',
    };
  }
  const repair = () => clearAbandonedLock(file).then(() => 'It was removed.');
  return {
    level: 'problem',
    message: `A git command that was ended left ${file} behind.`,
    fix: RUN_FIX,
    repair,
  };
}

/** Whether a git that may take locks is at work in the folder; undefined where the system does not say. */
function gitRunsIn(root: string) {
  if (process.platform !== 'linux') return undefined;
  const folder = fs.realpathSync(root) + sep;
  return fs.readdirSync('/proc').some((id) => {
    try {
      if (!(fs.readlinkSync(`/proc/${id}/cwd`) + sep).startsWith(folder)) return false;
      const [program = '', ...args] = fs.readFileSync(`/proc/${id}/cmdline`, 'utf8').split('\0');
      return /(^|\/)git(-[\w-]+)?$/.test(program) && !args.includes('cat-file');
    } catch {
      return false;
    }
  });
}
