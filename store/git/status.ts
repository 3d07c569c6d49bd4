import type { Repository } from './repository.js';
import { git } from './run.js';

export interface UncommittedFile {
  path: string;
  /** Git's two letters, for the index and the work tree. */
  state: string;
}

/** What `git status` lists. It takes no lock, so it never gets in the way of a commit. */
export async function uncommittedFiles({ root, bare }: Repository): Promise<UncommittedFile[]> {
  if (bare) return [];
  const args = [
    '--no-optional-locks',
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--untracked-files=all',
  ];
  const lines = (await git(root, args)).split('\0').filter(Boolean);
  return lines.map((line) => ({ path: line.slice(3), state: line.slice(0, 2) }));
}
