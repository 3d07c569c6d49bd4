// Where agents work. That is never inside .git, which they refuse to edit.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { DaybookError } from '../../../store/base/errors.js';
import { daybookHome } from '../../../store/base/home.js';
import { withLock } from '../../../store/base/lock.js';
import { git, tryGit } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { fileNameOf } from '../../../store/ledger/paths.js';

const digestOf = (path: string) => hash('sha256', path).slice(0, 12);

const realLedgers = new WeakMap<Ledger, Ledger>();

/** Has a worker's temporary ledger, which lasts for one turn, use the work folders of the real one. */
export const shareWorkFolders = (ledger: Ledger, real: Ledger) => void realLedgers.set(ledger, real);

export const realLedger = (ledger: Ledger) => realLedgers.get(ledger) ?? ledger;

export const workPath = (ledger: Ledger, ...parts: string[]) =>
  join(daybookHome(), 'work', digestOf(realLedger(ledger).dir), ...parts);

export const conversationPath = (ledger: Ledger, id: string, ...parts: string[]) =>
  workPath(ledger, 'conversations', fileNameOf(id), ...parts);

/** A relative workspace starts at the ledger. */
export const workspaceFolder = (workspace: string, ledger: Ledger) =>
  resolve(realLedger(ledger).dir, workspace.replace(/^~(?=$|[\\/])/, homedir));

export function ownFolder(ledger: Ledger, id: string) {
  const folder = conversationPath(ledger, id, 'files');
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}

const unusable = (message: string) =>
  new DaybookError('no-workspace', { message, fix: 'Correct "workspace".' });

export function requireFolder(folder: string) {
  if (fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
  throw unusable(`There is no folder ${folder} to work in.`);
}

/**
 * Does `work` in the conversation's worktree of a repository, which is made on `branch` if there is none. One that
 * holds no work afterwards is removed with its branch. Any other stays, and the conversation goes on in it.
 */
export async function inWorktree<T>(
  ledger: Ledger,
  where: { conversation: string; repository: string; branch: string },
  work: (cwd: string) => Promise<T>,
) {
  const repository = requireFolder(where.repository);
  const folder = conversationPath(ledger, where.conversation, `worktree-${digestOf(repository)}`);
  const locked = (change: () => Promise<unknown>) =>
    withLock(realLedger(ledger).localPath('agents', 'worktrees.lock'), change);
  const commitAt = async (cwd: string, revision: string) =>
    (await tryGit(cwd, ['rev-parse', '--verify', '--quiet', revision])).stdout.toString().trim();
  if (!(await commitAt(repository, 'HEAD')))
    throw unusable(`${repository} is not a git repository with a commit.`);

  const isNew = !fs.existsSync(join(folder, '.git'));
  const hadBranch = await commitAt(repository, `refs/heads/${where.branch}`);
  if (isNew)
    await locked(() =>
      git(repository, [
        'worktree',
        'add',
        '--force',
        '--quiet',
        ...(hadBranch ? [folder, where.branch] : ['-b', where.branch, folder]),
      ]),
    );
  const start = await commitAt(folder, 'HEAD');

  const [outcome] = await Promise.allSettled([work(folder)]);
  const isUntouched = [
    await commitAt(folder, 'HEAD'),
    await commitAt(repository, `refs/heads/${where.branch}`),
  ].every((commit) => commit === start);
  const isClean =
    isNew &&
    !hadBranch &&
    isUntouched &&
    !(await git(folder, ['status', '--porcelain', '--untracked-files=all']));
  if (isClean)
    await locked(() =>
      git(repository, ['worktree', 'remove', folder]).then(() =>
        git(repository, ['branch', '-D', where.branch]),
      ),
    );
  if (outcome.status === 'rejected') throw outcome.reason;
  return {
    ...outcome.value,
    worktree: isClean ? '' : folder,
    branch: isClean ? '' : await git(folder, ['branch', '--show-current']),
  };
}
