import fs from 'node:fs';
import { join, resolve } from 'node:path';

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
