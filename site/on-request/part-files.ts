import { fileOf } from '../build/output.js';
import type { Part, SiteFile } from '../page.js';

/** A part's files, made only as far as they are asked for, so that a table's first page never waits for its CSV. */
export class PartFiles {
  readonly revision: string;
  readonly #made = new Map<string, SiteFile>();
  readonly #rest: AsyncIterator<SiteFile>;
  #last: Promise<SiteFile | undefined> = Promise.resolve(undefined);

  constructor(part: Part) {
    this.revision = part.revision;
    this.#rest = (async function* () {
      yield* part.files();
    })();
  }

  /** Once making a file has failed, every later call fails too. */
  find(path: string) {
    return (this.#last = this.#last.then(async () => {
      while (!this.#made.has(fileOf(path))) {
        const next = await this.#rest.next();
        if (next.done) break;
        this.#made.set(fileOf(next.value.path), next.value);
      }
      return this.#made.get(fileOf(path));
    }));
  }
}

/** Keeps the parts that were asked for last. A long session takes a second to make, and has many files. */
export class RecentParts {
  readonly #kept = new Map<string, PartFiles>();

  constructor(private readonly most: number) {}

  async find(part: Part, path: string) {
    const kept = this.#kept.get(part.key);
    const files = kept?.revision === part.revision ? kept : new PartFiles(part);
    this.#kept.delete(part.key);
    this.#kept.set(part.key, files);
    for (const key of this.#kept.keys()) if (this.#kept.size > this.most) this.#kept.delete(key);
    try {
      return await files.find(path);
    } catch (error) {
      this.#kept.delete(part.key);
      throw error;
    }
  }
}
