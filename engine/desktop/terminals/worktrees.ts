import fs from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { DaybookError, usageError } from '../../../store/base/errors.js';
import { daybookHome } from '../../../store/base/home.js';
import { fileNameFor } from '../../../store/base/state-files.js';
import { type Checkout, findCheckout } from '../../../store/git/checkout.js';
import { unfinishedOperation } from '../../../store/git/refs.js';
import { git, tryGit } from '../../../store/git/run.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { resolveCommit, runGit } from '../../sessions/code-repository.js';
import { RECORDABLE_AGENTS } from '../../sessions/install/agent-hooks.js';
import { enable, hooksOf, install } from '../../sessions/install/enable.js';
import { finishWork } from '../../sessions/recordings/finish-work.js';
import type { Worktree } from './protocol.js';

export const repositoryName = ({ commonDir }: Checkout) => basename(commonDir.replace(/[\\/]?\.git$/, ''));

/** The branch's worktree, with recording on. The branch and the worktree are made if there are none. */
export async function openWorktree(
  checkout: Checkout,
  branch: string,
  ledger: () => Promise<Ledger>,
): Promise<Worktree> {
  if (
    branch.startsWith('-') ||
    (await tryGit(checkout.top, ['check-ref-format', `refs/heads/${branch}`])).status !== 0
  )
    throw usageError(`"${branch}" cannot name a branch.`, 'Choose a name such as fix/cart.');
  if (!(await resolveCommit(checkout, 'HEAD')))
    throw new DaybookError('no-repository', {
      message: `${checkout.top} has no commit yet.`,
      fix: 'A worktree needs one. Commit first.',
    });
  const enabled = readEnabled(checkout);
  if (!enabled) await enable(await ledger(), checkout, {});

  const home = join(daybookHome(), 'worktrees');
  const digest = fileNameFor(`${checkout.commonDir} ${branch}`).slice(0, 6);
  const planned = join(
    home,
    `${repositoryName(checkout)}-${branch.replace(/[^\p{L}\p{N}.]+/gu, '-').slice(0, 60)}-${digest}`,
  );
  const listed = (await runGit(checkout, ['worktree', 'list', '--porcelain', '-z']))
    .split('\0\0')
    .map((entry) => entry.split('\0'));
  const pathOf = (entry: string[] | undefined) => entry?.[0]?.replace('worktree ', '');
  const existing = pathOf(listed.find((entry) => entry.includes(`branch refs/heads/${branch}`)));
  const found = [existing, planned].find((path) => path && fs.existsSync(join(path, '.git')));
  if (!found) {
    const isKnown = await runGit(checkout, [
      'for-each-ref',
      `refs/heads/${branch}`,
      `refs/remotes/*/${branch}`,
    ]);
    await git(checkout.top, [
      'worktree',
      'add',
      '--quiet',
      '--force',
      ...(isKnown ? [planned, branch] : ['-b', branch, planned]),
    ]);
  }
  const path = fs.realpathSync(found ?? planned);
  const settings = readEnabled(checkout);
  if (settings) await install(checkout, settings);
  const own = fs.existsSync(home) && path.startsWith(fs.realpathSync(home) + sep);
  return { path, branch, repository: pathOf(listed[0]) ?? checkout.top, own };
}

/**
 * Describes the work that removing the worktree would lose, if any. That includes ignored files such as .env, which
 * git deletes silently.
 */
async function unsavedWorkIn(checkout: Checkout) {
  if (unfinishedOperation({ root: checkout.top, gitDir: checkout.gitDir, bare: false }))
    return 'an unfinished git operation';
  if (await runGit(checkout, ['rev-list', '-1', 'HEAD', '--not', '--branches', '--tags', '--remotes']))
    return 'commits on no branch';
  const hooks = (await hooksOf(checkout, { agents: RECORDABLE_AGENTS })).map(
    ({ path }) => `!! ${relative(checkout.top, path).replaceAll(sep, '/')}`,
  );
  const status = await runGit(checkout, [
    'status',
    '--porcelain',
    '-z',
    '--untracked-files=all',
    '--ignored',
    '--ignore-submodules=none',
  ]);
  const files = status.split('\0').filter((entry) => entry && !hooks.includes(entry));
  if (files.some((entry) => !entry.startsWith('!!'))) return 'uncommitted changes';
  return files[0] && `ignored files, such as ${files[0].slice(3)}`;
}

/** Removes a worktree that holds nothing of its own, or says why it stays. Its branch always stays. */
export async function closeWorktree({ path, repository, own }: Worktree) {
  if (!fs.existsSync(join(path, '.git'))) return null;
  const checkout = findCheckout(path);
  if (!own || !checkout) return 'Daybook did not make it';
  const work = await unsavedWorkIn(checkout);
  if (work) return `it holds ${work}`;
  await finishWork([path]);
  const { status, stderr } = await tryGit(repository, ['worktree', 'remove', path]);
  return status === 0 ? null : `git would not remove it: ${stderr.trim()}`;
}
