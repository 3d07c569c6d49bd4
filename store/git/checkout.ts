import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { repositoryAt } from './repository.js';

/** One work tree of a code repository. */
export interface Checkout {
  top: string;
  gitDir: string;
  /** What all its work trees share. */
  commonDir: string;
}

export function findCheckout(cwd: string): Checkout | undefined {
  for (let dir = resolve(cwd); ; dir = dirname(dir)) {
    const found = fs.existsSync(join(dir, '.git')) && repositoryAt(dir);
    if (found) {
      const pointer = join(found.gitDir, 'commondir');
      const commonDir = resolve(
        found.gitDir,
        fs.existsSync(pointer) ? fs.readFileSync(pointer, 'utf8').trim() : '',
      );
      return { top: found.root, gitDir: found.gitDir, commonDir };
    }
    if (dirname(dir) === dir) return undefined;
  }
}
