import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { withLock } from '../../../store/base/lock.js';
import { git, tryGit } from '../../../store/git/run.js';
import { nodeFailure } from '../../base/failures.js';
import { workPath } from '../conversations/work-folders.js';
import type { NodeContext } from './node.js';

/**
 * The run's own worktree of a repository, which its later nodes share. It lies beside the scratch copy and
 * goes with it when the run ends; what was committed stays, on the branch `daybook/<run id>`.
 */
export async function worktreeOf(repository: string, context: NodeContext) {
  const name = `worktree-${createHash('sha256').update(repository).digest('hex').slice(0, 8)}`;
  const folder = join(dirname(await context.scratchFolder()), name);
  const branch = `daybook/${context.runId}`;
  const has = async (revision: string) =>
    (await tryGit(repository, ['rev-parse', '--verify', revision])).status === 0;
  if (!fs.existsSync(repository) || !(await has('HEAD'))) {
    throw nodeFailure(`${repository} is not a git repository with a commit.`, 'Correct "workspace".');
  }
  return withLock(context.ledger.localPath(`${name}.lock`), async () => {
    if (fs.existsSync(join(folder, '.git'))) return folder;
    await forgetEnded(repository, context);
    const start = (await has(`refs/heads/${branch}`)) ? [folder, branch] : ['-b', branch, folder];
    await git(repository, ['worktree', 'add', '--quiet', ...start]);
    return folder;
  });
}

/** `git worktree prune` would also forget a person's own worktree on a disk that is not mounted. */
async function forgetEnded(repository: string, { ledger }: NodeContext) {
  const listing = await git(repository, ['worktree', 'list', '--porcelain', '-z']);
  const own = [ledger.localPath(), workPath(ledger, 'runs')]
    .filter((folder) => fs.existsSync(folder))
    .map((folder) => fs.realpathSync(folder));
  for (const [, folder = ''] of listing.matchAll(/(?:^|\0)worktree ([^\0]+)/g)) {
    if (own.some((each) => resolve(folder).startsWith(each)) && !fs.existsSync(folder))
      await tryGit(repository, ['worktree', 'remove', folder]);
  }
}
