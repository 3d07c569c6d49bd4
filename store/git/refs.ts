// Refs are read from their files where they have any, which saves starting git. A reftable is left to git.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { readIfThere } from '../base/files.js';
import type { Repository } from './repository.js';
import { gitEnvironment } from './run.js';

export const usesReftable = (gitDir: string) => fs.existsSync(join(gitDir, 'reftable'));

/** Undefined when git has no answer. */
function askGit({ gitDir }: Repository, ...args: string[]) {
  const options = { env: gitEnvironment(), encoding: 'utf8', windowsHide: true } as const;
  const { status, stdout } = spawnSync('git', ['--git-dir', gitDir, ...args], options);
  return status === 0 ? stdout.trim() : undefined;
}

/** The ref that HEAD names, such as `refs/heads/main`; undefined when HEAD is detached. */
export function checkedOutRef(repository: Repository) {
  if (usesReftable(repository.gitDir)) return askGit(repository, 'symbolic-ref', '--quiet', 'HEAD');
  return /^ref: (\S+)/.exec(fs.readFileSync(join(repository.gitDir, 'HEAD'), 'utf8'))?.[1];
}

/** HEAD's commit, if the branch has a file of its own. */
export function looseHead(repository: Repository) {
  const ref = usesReftable(repository.gitDir) ? undefined : checkedOutRef(repository);
  return ref && readIfThere(join(repository.gitDir, ref))?.toString().trim();
}

/** The files that git holds while it moves these refs. A reftable has one lock for all of them. */
export const refLockFiles = (gitDir: string, refs: readonly string[]) =>
  (usesReftable(gitDir) ? ['reftable/tables.list'] : refs).map((name) => join(gitDir, `${name}.lock`));

const OPERATION_MARKERS = {
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
} as const;

/** The git command that somebody left half done. */
export function unfinishedOperation(repository: Repository) {
  const { gitDir } = repository;
  // A cherry-pick or a revert leaves its message in a file, even where its marker is in a reftable.
  const mayBeInReftable = usesReftable(gitDir) && fs.existsSync(join(gitDir, 'MERGE_MSG'));
  const isThere = (marker: string) =>
    fs.existsSync(join(gitDir, marker)) ||
    (mayBeInReftable && askGit(repository, 'show-ref', '--exists', marker) !== undefined);
  return Object.entries(OPERATION_MARKERS).find(([marker]) => isThere(marker))?.[1];
}
