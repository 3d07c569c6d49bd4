import fs from 'node:fs';
import { codeOf, DaybookError, messageOf } from '../../../store/base/errors.js';
import { listFolder } from './list-folder.js';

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

  async add(path: string, isNamed = false) {
    if (!this.#visit(path, isNamed)) return;
    const { entries, errorIn } = await listFolder(path);
    this.#report(path, errorIn(path), isNamed);
    for (const entry of entries) {
      // Links are followed here, where a loop of them is noticed.
      if (entry.isLink) await this.add(entry.path);
      else if (this.#visit(entry.path)) this.#report(entry.path, errorIn(entry.path));
    }
  }

  /** Notes a file, and returns whether the path is a folder that is met for the first time. */
  #visit(path: string, isNamed = false) {
    try {
      const found = fs.statSync(path, { bigint: true });
      const inode = found.ino ? `${found.dev} ${found.ino}` : fs.realpathSync(path);
      if (this.#seen.has(inode)) return false;
      this.#seen.add(inode);
      if (found.isDirectory()) return true;
      if (found.isFile()) {
        // A live database changes in its log first.
        const log = path.endsWith('db') ? fs.statSync(`${path}-wal`, { throwIfNoEntry: false }) : undefined;
        const stamp = [inode, found.size, found.mtimeNs, found.ctimeNs, log?.size, log?.mtimeMs].join();
        this.files.push({ path, bytes: Number(found.size), stamp, isNamed });
      } else if (isNamed) {
        this.unreadable.push({ path, reason: 'it is not a regular file; save it to one first' });
      }
    } catch (error) {
      this.#report(path, error, isNamed);
    }
    return false;
  }

  /** What has vanished since it was listed is no loss. */
  #report(path: string, error: unknown, isNamed = false) {
    if (error && (isNamed || !['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')))
      this.unreadable.push({ path, reason: reasonFor(error) });
  }
}
