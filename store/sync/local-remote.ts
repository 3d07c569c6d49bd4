// What a git host does for its repositories, done for a bare remote on this machine.
import { resolve } from 'node:path';
import { clearAbandonedRefLocks } from '../git/abandoned-locks.js';
import { repositoryAt } from '../git/repository.js';
import { tryGit } from '../git/run.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Remote } from './remote.js';

export function localFolderOf({ dir }: Ledger, { url }: Remote) {
  const found = repositoryAt(resolve(dir, url.replace(/^file:\/\//, '')));
  return found?.bare ? found.gitDir : undefined;
}

/** Such a remote is served by a child of the pusher, which is killed when the pusher is. */
export async function clearAbandonedLocks(ledger: Ledger, remote: Remote) {
  const folder = localFolderOf(ledger, remote);
  if (folder) await clearAbandonedRefLocks(folder, [`refs/heads/${remote.branch}`, 'HEAD']);
}

/** Without this, `git clone` would check out a default branch that does not exist. */
export async function makeDefaultBranch(ledger: Ledger, remote: Remote) {
  const folder = localFolderOf(ledger, remote);
  if (!folder || (await tryGit(folder, ['rev-parse', '--verify', 'HEAD'])).status === 0) return;
  await tryGit(folder, ['symbolic-ref', 'HEAD', `refs/heads/${remote.branch}`]);
}
