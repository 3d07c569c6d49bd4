import fs from 'node:fs';
import { join } from 'node:path';
import { statIfThere } from '../../base/files.js';
import { git } from '../../git/run.js';
import type { Snapshot } from '../../git/snapshot.js';
import { readExisting } from '../../git/trees.js';
import { asCommitted } from '../../ledger/line-endings.js';

export const DEFINITION_FILE = 'workflow.yaml';
export const ENV_FILE = 'env.yaml';
export const STATE_FILE = 'state.json';

export const folderOf = (id: string) => `workflows/${id}` as const;

export interface WorkflowFile {
  content: Buffer;
  executable: boolean;
}

/** Files by their path inside a folder. Symbolic links are left out: they could reach anywhere. */
export type Files = ReadonlyMap<string, WorkflowFile>;

/** Reads the files at or below a path of the ledger, keyed by their whole path. */
export type ReadFiles = (path: string) => Promise<Files>;

/** Approvals and run requests come and go without changing what a workflow is. */
export const isPassing = (name: string) => name === STATE_FILE || name.split('/')[0] === 'requests';

const counts = (path: string) =>
  !path.startsWith('workflows/') || !isPassing(path.split('/').slice(2).join('/'));

export const committedFiles =
  (snapshot: Snapshot): ReadFiles =>
  async (path) => {
    const entries = (await snapshot.files(path)).filter(
      (file) => file.mode.startsWith('100') && counts(file.path),
    );
    const read = entries.map(async ({ path, id, mode }) => {
      const content = await readExisting(snapshot.objects, id);
      return [path, { content, executable: mode === '100755' }] as const;
    });
    return new Map(await Promise.all(read));
  };

/** The paths that `git add` would take: ignored files are no part of a workflow. */
export async function savedPaths(dir: string, path: string) {
  const args = ['--literal-pathspecs', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const listed = new Set((await git(dir, [...args, '--', path])).split('\0'));
  return [...listed].filter((file) => file && statIfThere(join(dir, file))?.isFile());
}

export function readSaved(dir: string, paths: readonly string[]): Files {
  const read = (path: string): WorkflowFile => ({
    content: asCommitted(fs.readFileSync(join(dir, path))),
    executable: (fs.statSync(join(dir, path)).mode & 0o100) !== 0,
  });
  return new Map(paths.filter(counts).map((path) => [path, read(path)]));
}
