import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { DaybookError } from '../../../../store/base/errors.js';
import { CatFile } from '../../../../store/git/objects.js';
import { git, tryGit } from '../../../../store/git/run.js';
import { Snapshot } from '../../../../store/git/snapshot.js';
import type { EntireLink } from '../../links/entire.js';
import type { Annotation } from '../builder.js';
import type { Skipped } from '../discover.js';

/** Another tool's history, as files that the readers know. */
export class Unpacked {
  readonly annotations = new Map<string, Annotation>();
  /** Where each file came from, for messages. */
  readonly origins = new Map<string, string>();
  readonly skipped: Skipped[] = [];
  readonly warnings: string[] = [];
  /** By repository. */
  readonly links = new Map<string, EntireLink[]>();

  /** `dir` is private and temporary, since nothing in it is redacted yet. */
  constructor(private readonly dir: string) {}

  /** The first reason for a path stands. */
  skip(path: string, reason: string) {
    if (!this.skipped.some((earlier) => earlier.path === path)) this.skipped.push({ path, reason });
  }

  write(name: string, content: Buffer, origin: string) {
    const file = join(this.dir, ...name.split(/[\\/]/).filter((part) => part !== '..'));
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(file, content);
    this.origins.set(file, origin);
    return file;
  }
}

/** A git repository that is only read, bare or not. */
export class SourceRepository {
  readonly #objects: CatFile;

  static async open(dir: string) {
    const isRepository =
      fs.existsSync(`${dir}/.`) && (await tryGit(dir, ['rev-parse', '--git-dir'])).status === 0;
    return isRepository ? new SourceRepository(dir) : undefined;
  }

  private constructor(readonly dir: string) {
    this.#objects = new CatFile(dir);
  }

  at = (revision: string) => Snapshot.at(this.#objects, revision);

  lines = async (...args: string[]) => (await git(this.dir, args)).split('\n').filter(Boolean);

  /** What git printed before it ended, even if an absent object stopped it. */
  linesSoFar = async (...args: string[]) => (await tryGit(this.dir, args)).stdout.toString().split('\n');

  async remote() {
    return (await tryGit(this.dir, ['config', 'remote.origin.url'])).stdout.toString().trim() || undefined;
  }

  close() {
    this.#objects.close();
  }
}

export const noHistory = (message: string, fix: string) =>
  new DaybookError('nothing-to-import', { message, fix });
