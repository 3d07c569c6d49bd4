import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MB } from '../../base/limits.js';

const MOST_IN_MEMORY = 16 * MB;

/** Holds bytes for later. Since a transcript may not fit in memory, the rest go to a file that has no name. */
export class Scratch {
  #inMemory = 0;
  #file: number | undefined;
  #size = 0;

  /** Returns the way to get them back. */
  keep(bytes: Buffer): () => Buffer {
    if ((this.#inMemory += bytes.length) <= MOST_IN_MEMORY) return () => bytes;
    return this.#write(bytes);
  }

  close() {
    if (this.#file !== undefined) fs.closeSync(this.#file);
  }

  #write(bytes: Buffer) {
    const file = (this.#file ??= openUnnamed());
    const offset = this.#size;
    const { length } = bytes;
    fs.writeFileSync(file, bytes);
    this.#size += length;
    return () => {
      const read = Buffer.allocUnsafe(length);
      fs.readSync(file, read, 0, length, offset);
      return read;
    };
  }
}

function openUnnamed() {
  const path = join(tmpdir(), `daybook-${randomUUID()}`);
  const file = fs.openSync(path, 'wx+', 0o600);
  fs.rmSync(path);
  return file;
}
