import fs from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../store/base/package.js';

/** Copies the project's source as it is saved, without what git ignores. */
export function copyCheckout(w, folder) {
  const listing = ['-c', 'safe.directory=*', 'ls-files', '--cached', '--others', '--exclude-standard'];
  for (const file of w.git(packagePath(''), ...listing).split('\n')) {
    if (fs.existsSync(packagePath(file))) fs.cpSync(packagePath(file), join(folder, file));
  }
  return folder;
}
