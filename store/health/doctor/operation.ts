import fs from 'node:fs';
import { join } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import { identityOf, readGitConfig } from '../../git/config.js';
import { checkedOutRef, unfinishedOperation } from '../../git/refs.js';
import { DURABLY, git, tryGit } from '../../git/run.js';
import type { Ledger } from '../../ledger/ledger.js';
import { BRANCH } from '../../records/create.js';

const CHANGES_UNDER_WAY = {
  rebase: ['REBASE_HEAD^', 'REBASE_HEAD'],
  merge: ['HEAD...MERGE_HEAD'],
  'cherry-pick': ['CHERRY_PICK_HEAD^', 'CHERRY_PICK_HEAD'],
  revert: ['REVERT_HEAD^', 'REVERT_HEAD'],
};

const namesIn = (listed: string) => listed.split('\0').filter(Boolean);

/** The files that the unfinished operation was changing when it stopped. */
export async function pathsOfOperation({ dir, repository }: Ledger) {
  const operation = unfinishedOperation(repository);
  if (!operation) return new Set<string>();
  const args = ['diff', '--name-only', '--no-renames', '-z'];
  const { status, stdout } = await tryGit(dir, [...args, ...CHANGES_UNDER_WAY[operation], '--']);
  return new Set(namesIn(status === 0 ? stdout.toString() : await git(dir, [...args, '--cached'])));
}

/** Commits the index, and on top of it the work tree, under a new ref that is never pushed. */
export async function keepEverything(ledger: Ledger) {
  const { dir, repository } = ledger;
  const { name, email } = identityOf(await readGitConfig(dir));
  const index = join(repository.gitDir, 'index');
  const copy = ledger.localPath('rescue-index');
  const settings = [
    ...DURABLY,
    '-c',
    `user.name=${name}`,
    '-c',
    `user.email=${email}`,
    '-c',
    'core.safecrlf=false',
  ];
  const run = (args: string[], input?: string) =>
    git(dir, [...settings, ...args], { env: { GIT_INDEX_FILE: copy }, input });
  const commit = async (parent: string, message: string) =>
    run(['commit-tree', '--no-gpg-sign', '-p', parent, '-m', message, await run(['write-tree'])]);

  for (const file of [copy, `${copy}.lock`]) fs.rmSync(file, { force: true });
  if (fs.existsSync(index)) {
    // Git trusts what an index says of a file only if the index is the newer.
    fs.cpSync(index, copy, { preserveTimestamps: true });
  }
  const conflicts = await run(['diff-files', '--name-only', '--diff-filter=U', '-z']);
  await run(['update-index', '--add', '--remove', '-z', '--stdin'], conflicts);
  const staged = await commit('HEAD', 'Keep the index');
  await run(['add', '--all']);
  const saved = await commit(staged, 'Keep the work tree');
  fs.rmSync(copy);

  const ref = `refs/daybook/rescued/${new Date().toISOString().slice(0, 10)}-${saved.slice(0, 7)}`;
  await run(['update-ref', ref, saved]);
  return { ref, staged: await ledger.at(staged), saved: await ledger.at(saved) };
}

/** Discards the operation and every uncommitted edit of a tracked file, and returns the branch. */
export async function leaveOperation({ dir, repository }: Ledger) {
  await git(dir, [...DURABLY, 'read-tree', '--reset', '-u', 'HEAD']);
  const isMailbox = fs.existsSync(join(repository.gitDir, 'rebase-apply', 'applying'));
  const operation = isMailbox ? 'am' : unfinishedOperation(repository);
  // Git cannot abort an operation that was killed before it had written down where it began.
  if (operation && (await tryGit(dir, [...DURABLY, operation, '--abort'])).status !== 0) {
    await git(dir, [...DURABLY, operation, '--quit']);
  }
  if (!checkedOutRef(repository)) await git(dir, [...DURABLY, 'switch', '--force', await ledgerBranch(dir)]);
  return checkedOutRef(repository)?.replace('refs/heads/', '');
}

async function ledgerBranch(dir: string) {
  const listed = await git(dir, ['for-each-ref', '--format=%(refname:lstrip=2) %(upstream)', 'refs/heads']);
  const branches = listed.split('\n').map((line) => line.split(' '));
  const [branch] =
    branches.find(([name]) => name === BRANCH) ??
    branches.find(([, upstream]) => upstream) ??
    branches[0] ??
    [];
  if (branch) return branch;
  throw new DaybookError('no-branch', {
    message: 'The ledger has no branch to return to.',
    fix: `Make one where you are: git -C "${dir}" switch -c ${BRANCH}`,
  });
}
