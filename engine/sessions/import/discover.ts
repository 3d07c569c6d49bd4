import fs from 'node:fs';
import { join } from 'node:path';
import { codeOf, DaybookError, messageOf } from '../../../store/base/errors.js';

export interface FoundFile {
  path: string;
  bytes: number;
  /** Changes whenever the file does. */
  stamp: string;
  /** The user named this very file. */
  isNamed: boolean;
}

export interface Skipped {
  path: string;
  reason: string;
  /** It can be read, but its repository's redaction rules cannot. */
  held_back?: true;
}

const NEVER_TRANSCRIPTS = new Set(['.git', 'node_modules']);

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'it may not be read',
};
export const reasonFor = (error: unknown) =>
  error instanceof DaybookError
    ? `${error.message} ${error.fix}`
    : (REASONS[codeOf(error) ?? ''] ?? messageOf(error));

/** Gathers the files at and below paths, each once however many links lead to it. */
export class FileFinder {
  readonly files: FoundFile[] = [];
  readonly unreadable: Skipped[] = [];
  readonly #seen = new Set<string>();

  add(path: string, isNamed = false) {
    try {
      const found = fs.statSync(path, { bigint: true });
      const inode = found.ino ? `${found.dev} ${found.ino}` : fs.realpathSync(path);
      if (this.#seen.has(inode)) return;
      this.#seen.add(inode);
      if (found.isDirectory()) {
        for (const name of fs.readdirSync(path).sort())
          if (!NEVER_TRANSCRIPTS.has(name)) this.add(join(path, name));
      } else if (found.isFile()) {
        // A live database changes in its log first.
        const log = path.endsWith('db') ? fs.statSync(`${path}-wal`, { throwIfNoEntry: false }) : undefined;
        const stamp = [inode, found.size, found.mtimeNs, found.ctimeNs, log?.size, log?.mtimeMs].join();
        this.files.push({ path, bytes: Number(found.size), stamp, isNamed });
      } else if (isNamed) {
        this.unreadable.push({ path, reason: 'it is not a regular file; save it to one first' });
      }
    } catch (error) {
      if (isNamed || !['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? ''))
        this.unreadable.push({ path, reason: reasonFor(error) });
    }
  }
}
