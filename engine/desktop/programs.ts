import { spawn } from 'node:child_process';
import { once } from 'node:events';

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
