// A step's files, on their way to a worker and back.
import fs from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import { MAX_SHIPPED_BYTES, MB } from '../../../store/base/limits.js';
import type { Files } from '../../../store/records/workflows/folder.js';
import { nodeFailure } from '../../base/failures.js';
import type { Changes } from './protocol.js';

/** Links are left out. */
export function readFolder(folder: string): Files {
  const found = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => ({ name, stat: fs.lstatSync(join(folder, name)) }));
  const files = found.filter(({ stat }) => stat.isFile());
  if (files.reduce((sum, { stat }) => sum + stat.size, 0) > MAX_SHIPPED_BYTES)
    throw nodeFailure(
      `The step's files pass the limit of ${MAX_SHIPPED_BYTES / MB} MB for a worker.`,
      'Keep large files outside its folder and its artifacts.',
    );
  return new Map(
    files.map(({ name, stat }) => [
      name.replaceAll(sep, '/'),
      { content: fs.readFileSync(join(folder, name)), executable: (stat.mode & 0o100) !== 0 },
    ]),
  );
}

export function changesIn(folder: string, before: Files): Changes {
  const after = readFolder(folder);
  const changed = [...after].filter(
    ([path, { content, executable }]) =>
      !before.get(path)?.content.equals(content) || before.get(path)?.executable !== executable,
  );
  return new Map([
    ...[...before.keys()].flatMap((path) => (after.has(path) ? [] : [[path, null] as const])),
    ...changed,
  ]);
}

export function applyChanges(folder: string, changes: Changes | Files) {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (const [path, file] of changes) {
    const target = join(folder, posix.normalize(`/${path}`));
    fs.rmSync(target, { force: true, recursive: true });
    if (!file) continue;
    fs.mkdirSync(dirname(target), { recursive: true });
    fs.writeFileSync(target, file.content, { mode: file.executable ? 0o755 : 0o644 });
  }
}
