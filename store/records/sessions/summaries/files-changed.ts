import { posix } from 'node:path';
import type { FileChange, Entry } from '../../../transcripts/types.js';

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

type ChangedFile = Pick<FileChange, 'path' | 'added' | 'removed'>;

const byPath = (a: ChangedFile, b: ChangedFile) => (a.path < b.path ? -1 : 1);

/** Each file once, in order of path, with the lines of all its changes summed. */
export function totalByFile(
  calls: readonly Pick<Entry, 'changes' | 'tool_category'>[],
  cwd: string | undefined,
  projectRoot: string | undefined,
) {
  const files = new Map<string, ChangedFile>();
  for (const { changes = [], tool_category } of calls) {
    for (const change of changes) {
      const path = projectPath(change.path, cwd, projectRoot);
      // What commands write outside the project is mostly logs and trials.
      if (tool_category === 'shell' && (isAbsolute(path) || /^\.(?:\.|git)\//.test(path))) continue;
      const { added = 0, removed = 0 } = files.get(path) ?? {};
      files.set(path, { path, added: added + change.added, removed: removed + change.removed });
    }
  }
  return [...files.values()].sort(byPath);
}

/** Snapshots add the files that the transcript does not show, and the lines of those that it only names. */
export function withObserved(shown: readonly ChangedFile[], observed: readonly ChangedFile[] = []) {
  const counted = shown.filter(({ added, removed }) => added + removed > 0);
  const files = new Map([...shown, ...observed, ...counted].map((file) => [file.path, file]));
  return [...files.values()].sort(byPath);
}
