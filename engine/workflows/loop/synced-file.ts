import fs from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';

const dataSync = promisify(fs.fdatasync);
const PRIVATE = 0o600;

/** A file of lines that only its owner can read. All that is appended during one fsync shares the next. */
export class SyncedFile {
  /** Why the latest write failed, if it did. */
  failure: unknown;
  #descriptor: number | undefined;
  #lines: string[] = [];
  #latest: Promise<void> = Promise.resolve();
  #isScheduled = false;
  #needsRewrite = true;

  /** `whole` gives the lines that the file should hold now, for when it is written again from the start. */
  constructor(
    private readonly path: string,
    private readonly whole: () => Iterable<string>,
  ) {}

  append(line: string) {
    this.#lines.push(line);
    this.#schedule();
  }

  saved() {
    if (this.#needsRewrite) this.#schedule();
    return this.#latest;
  }

  /** Drops the lines that no longer matter. */
  compact() {
    this.#needsRewrite = true;
    return this.saved();
  }

  async close() {
    await this.#latest.catch(() => undefined);
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #schedule() {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    const write = () => nextTurn().then(() => this.#write());
    this.#latest = this.#latest.then(write, write);
    // A failure is reported to the callers that await the write.
    this.#latest.catch(() => undefined);
  }

  async #write() {
    const lines = this.#lines.splice(0);
    this.#isScheduled = false;
    try {
      if (this.#needsRewrite || this.#descriptor === undefined) await this.#rewrite();
      else {
        writeLines(this.#descriptor, lines);
        await dataSync(this.#descriptor);
      }
      this.failure = undefined;
    } catch (error) {
      this.failure = error;
      // The file may now end in half a line.
      this.#needsRewrite = true;
      throw error;
    }
  }

  async #rewrite() {
    this.#needsRewrite = false;
    const draft = await replaceFile(this.path, this.whole());
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = draft;
  }
}

const CHUNK_LENGTH = 1 << 20;

function writeLines(descriptor: number, lines: Iterable<string>) {
  let chunk = '';
  for (const line of lines) {
    if ((chunk += `${line}\n`).length < CHUNK_LENGTH) continue;
    fs.writeFileSync(descriptor, chunk);
    chunk = '';
  }
  fs.writeFileSync(descriptor, chunk);
}

/** Replaces a private file durably, and returns a descriptor that appends to it. */
export async function replaceFile(path: string, lines: Iterable<string>) {
  const descriptor = fs.openSync(`${path}.tmp`, 'w', PRIVATE);
  try {
    writeLines(descriptor, lines);
    await dataSync(descriptor);
    fs.renameSync(`${path}.tmp`, path);
    if (process.platform !== 'win32') await syncFolder(dirname(path));
    return descriptor;
  } catch (error) {
    fs.closeSync(descriptor);
    // On a full disk, a draft left behind would use up the remaining space.
    fs.rmSync(`${path}.tmp`, { force: true });
    throw error;
  }
}

async function syncFolder(path: string) {
  const folder = await fs.promises.open(path, 'r');
  await folder.sync().finally(() => folder.close());
}
