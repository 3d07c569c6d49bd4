import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { readIfThere } from '../files.js';

export interface Repository {
  /** Where git is run: the work tree, or the bare repository itself. */
  root: string;
  gitDir: string;
  bare: boolean;
}

/** The repository whose top is exactly `dir`, found without starting git. */
export function repositoryAt(dir: string): Repository | undefined {
  const root = resolve(dir);
  if (!fs.statSync(root, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  const dotGit = join(root, '.git');
  const found = fs.statSync(dotGit, { throwIfNoEntry: false });
  if (found?.isFile()) {
    const target = /^gitdir: (.*?)\r?$/m.exec(fs.readFileSync(dotGit, 'utf8'))?.[1];
    return target ? { root, gitDir: resolve(root, target), bare: false } : undefined;
  }
  if (found) return isGitDir(dotGit) ? { root, gitDir: dotGit, bare: false } : undefined;
  return isGitDir(root) ? { root, gitDir: root, bare: true } : undefined;
}

const isGitDir = (dir: string) => ['HEAD', 'objects', 'refs'].every((name) => fs.existsSync(join(dir, name)));

/** The ref that HEAD names, such as `refs/heads/main`; undefined when HEAD is detached. */
export const checkedOutRef = ({ gitDir }: Repository) =>
  /^ref: (\S+)/.exec(fs.readFileSync(join(gitDir, 'HEAD'), 'utf8'))?.[1];

/** HEAD's commit, if the branch has a file of its own. That saves asking git. */
export function looseHead(repository: Repository) {
  const ref = checkedOutRef(repository);
  return ref && readIfThere(join(repository.gitDir, ref))?.toString().trim();
}

const OPERATION_MARKERS = {
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
} as const;

/** The git command that somebody left half done. */
export const unfinishedOperation = ({ gitDir }: Repository) =>
  Object.entries(OPERATION_MARKERS).find(([marker]) => fs.existsSync(join(gitDir, marker)))?.[1];
