import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, DaybookError } from '../base/errors.js';
import { linkOrCopy } from '../base/files.js';
import type { Repository } from './repository.js';

// Daybook holds git's own index lock from before the branch moves until the index follows. A
// `git commit` in that gap would record the old files and so undo the write. The lock's content
// tells one that Daybook left behind from one that a person's git holds.
const MARK = 'Held by daybook. If none is running, any daybook command clears this.\n';
const PATIENCE_MS = 10_000;

const lockFile = ({ gitDir }: Repository) => join(gitDir, 'index.lock');

export function daybookHoldsIndex(repository: Repository) {
  try {
    const file = lockFile(repository);
    return fs.statSync(file).size === MARK.length && fs.readFileSync(file, 'utf8') === MARK;
  } catch {
    return false;
  }
}

/** Call it only under the ledger's write lock, so that a marked lock is known to be a dead process's. */
export async function holdIndex(repository: Repository, scratchDir: string) {
  if (daybookHoldsIndex(repository)) return;
  const prepared = join(scratchDir, 'index-mark');
  fs.rmSync(prepared, { force: true });
  fs.writeFileSync(prepared, MARK);
  for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline; await sleep(20)) {
    try {
      return linkOrCopy(prepared, lockFile(repository));
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
  }
  throw new DaybookError('git-busy', {
    message: `A git command is using the ledger: ${lockFile(repository)} exists.`,
    fix: 'Let it finish, then try again. If none is running, delete that file.',
    retryable: true,
  });
}

export function releaseIndex(repository: Repository) {
  if (daybookHoldsIndex(repository)) fs.rmSync(lockFile(repository));
}
