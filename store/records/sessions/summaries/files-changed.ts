import { posix } from 'node:path';
import type { FileChange } from '../../../transcripts/types.js';

/** The session may have run on any system, so paths are compared as text. */
const normalised = (path: string) =>
  posix.normalize(
    path
      .replace(/^file:\/\//, '')
      .replaceAll('\\', '/')
      .replace(/^\/?([a-z]):\//i, (_, drive: string) => `${drive.toUpperCase()}:/`),
  );

const isAbsolute = (path: string) => /^(?:\/|[A-Z]:\/|~\/)/.test(path);

/** Relative to the project for a file inside it, else as the agent named it. */
export function projectPath(path: string, cwd: string | undefined, projectRoot = cwd) {
  const named = normalised(path);
  const full = isAbsolute(named) || !cwd ? named : posix.join(normalised(cwd), named);
  const root = projectRoot && normalised(`${projectRoot}/`);
  return root && full.startsWith(root) ? full.slice(root.length) : full;
}

/** Each file once, in order of path, with the lines of all its changes summed. */
export function totalByFile(
  changes: readonly FileChange[],
  cwd: string | undefined,
  projectRoot: string | undefined,
) {
  const files = new Map<string, { path: string; added: number; removed: number }>();
  for (const change of changes) {
    const path = projectPath(change.path, cwd, projectRoot);
    const { added = 0, removed = 0 } = files.get(path) ?? {};
    files.set(path, { path, added: added + change.added, removed: removed + change.removed });
  }
  return [...files.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
