import fs from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** The file that a shell in `cwd` would run for this name. */
export function findProgram(name: string, cwd: string) {
  const folders = name.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  return folders
    .map((folder) => resolve(cwd, folder, name))
    .find((file) => fs.existsSync(file) && fs.statSync(file).isFile() && fs.statSync(file).mode & 0o111);
}
