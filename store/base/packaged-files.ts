import fs from 'node:fs';
import { join } from 'node:path';
import { packagePath } from './package.js';

/** The files below a folder of the package, by their path inside it. */
export async function packagedFiles(folder: string) {
  // Many commands load this file, and few of them call it.
  const { default: glob } = await import('fast-glob');
  const root = packagePath(folder);
  const names = glob.sync('**', { cwd: root, dot: true }).sort();
  return names.map((name) => [name, fs.readFileSync(join(root, name))] as const);
}
