import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const filesOf = (dir) =>
  Object.fromEntries(
    fs
      .readdirSync(dir, { recursive: true })
      .sort()
      .filter((name) => fs.statSync(join(dir, name)).isFile())
      .map((name) => [name, fs.readFileSync(join(dir, name), 'latin1')]),
  );

export const differing = (a, b) =>
  [...new Set([...Object.keys(a), ...Object.keys(b)])].filter((name) => a[name] !== b[name]);

/**
 * Removes a folder in which a detached process, such as a hook's worker, may still be writing.
 * The `maxRetries` of Node 20 does not do: it never looks for the files that came meanwhile.
 */
export async function removeFolder(folder) {
  for (let tries = 1; ; tries++) {
    try {
      return fs.rmSync(folder, { recursive: true, force: true });
    } catch (error) {
      if (tries === 200 || error.code !== 'ENOTEMPTY') throw error;
      await sleep(300);
    }
  }
}

/** The files below a folder that hold a text, as it is. */
export const filesHolding = (dir, text) =>
  fs
    .readdirSync(dir, { recursive: true })
    .filter(
      (name) => fs.lstatSync(join(dir, name)).isFile() && fs.readFileSync(join(dir, name)).includes(text),
    );
