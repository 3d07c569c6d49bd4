import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** The file that a shell in `cwd` would run for this name. */
export function findProgram(name: string, cwd: string) {
  const folders = name.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  return folders
    .map((folder) => resolve(cwd, folder, name))
    .find((file) => fs.existsSync(file) && fs.statSync(file).isFile() && fs.statSync(file).mode & 0o111);
}

export async function startInBackground(program: string, args: string[]) {
  const child = spawn(program, args, { cwd: '/', detached: true, stdio: 'ignore', windowsHide: true });
  child.unref();
  await once(child, 'spawn');
}

/** Shows a file or an address in the desktop's program for it. */
export const openOnDesktop = (target: string) =>
  startInBackground(
    process.platform === 'darwin' ? 'open' : process.platform === 'win32' ? 'explorer' : 'xdg-open',
    [target],
  );
