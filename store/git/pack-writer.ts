import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import { MB } from '../limits.js';
import { DURABLY, git } from './run.js';
import { hashFunctionFor } from './trees.js';

const HEADER_BYTES = 12;
const BLOB_TYPE = 3;
/** Fewer objects are stored loose, as git itself does, so that small writes do not pile up packs. */
const FEWEST_PACKED = 100;
/** Keeps every offset within the index's 31 bits. */
const FULL_BYTES = 1024 * MB;

interface Packed {
  offset: number;
  crc: number;
}

/**
 * Writes blobs as a pack and its index (gitformat-pack, version 2). It takes a third of the time of
 * `git fast-import`, whose hashing and compression were most of a large import.
 */
export class PackWriter {
  readonly #objects = new Map<string, Packed>();
  readonly #draft: string;
  readonly #file: number;
  #size = HEADER_BYTES;

  private constructor(
    private readonly cwd: string,
    private readonly folder: string,
  ) {
    // Git ignores files with this prefix, and its gc removes those that a crash left.
    this.#draft = join(folder, `tmp_pack_${randomUUID()}`);
    this.#file = fs.openSync(this.#draft, 'wx+', 0o444);
    fs.writeFileSync(this.#file, Buffer.alloc(HEADER_BYTES));
  }

  static async open(cwd: string) {
    const folder = await git(cwd, ['rev-parse', '--path-format=absolute', '--git-path', 'objects/pack']);
    fs.mkdirSync(folder, { recursive: true });
    return new PackWriter(cwd, folder);
  }

  get isFull() {
    return this.#size > FULL_BYTES;
  }

  add(id: string, content: Buffer) {
    if (this.#objects.has(id)) return;
    const chunkSize = Math.max(1024, content.length >> 2);
    const entry = Buffer.concat([
      entryHeader(content.length),
      deflateSync(content, { level: 1, memLevel: 9, chunkSize }),
    ]);
    fs.writeFileSync(this.#file, entry);
    this.#objects.set(id, { offset: this.#size, crc: crc32(entry) });
    this.#size += entry.length;
  }

  /** Once this resolves, the blobs are in the repository and on disk. */
  async finish() {
    try {
      const [anyId] = this.#objects.keys();
      if (!anyId) return;
      const checksum = this.#seal(hashFunctionFor(anyId));
      if (this.#objects.size < FEWEST_PACKED && this.#size < 16 * MB) {
        await git(this.cwd, [...DURABLY, 'unpack-objects', '-q'], { input: fs.readFileSync(this.#draft) });
        return;
      }
      const name = join(this.folder, `pack-${checksum.toString('hex')}`);
      fs.fsyncSync(this.#file);
      fs.writeFileSync(`${this.#draft}_idx`, indexOf(this.#objects, checksum), { mode: 0o444, flush: true });
      // Git sees a pack once it has an index.
      fs.renameSync(this.#draft, `${name}.pack`);
      fs.renameSync(`${this.#draft}_idx`, `${name}.idx`);
    } finally {
      fs.closeSync(this.#file);
      for (const file of [this.#draft, `${this.#draft}_idx`]) fs.rmSync(file, { force: true });
    }
  }

  #seal(hashFunction: string) {
    fs.writeSync(
      this.#file,
      Buffer.concat([Buffer.from('PACK'), words([2, this.#objects.size])]),
      0,
      HEADER_BYTES,
      0,
    );
    const hash = createHash(hashFunction);
    const chunk = Buffer.allocUnsafe(MB);
    for (let at = 0; at < this.#size; at += chunk.length) {
      hash.update(
        chunk.subarray(0, fs.readSync(this.#file, chunk, 0, Math.min(chunk.length, this.#size - at), at)),
      );
    }
    const checksum = hash.digest();
    fs.writeSync(this.#file, checksum, 0, checksum.length, this.#size);
    return checksum;
  }
}

/** The type and the low four bits of the size, then seven bits a byte. */
function entryHeader(size: number) {
  const bytes = [(BLOB_TYPE << 4) | (size & 0x0f)];
  for (let rest = size >>> 4; rest > 0; rest >>>= 7) bytes.push(rest & 0x7f);
  return Buffer.from(bytes.map((byte, at) => (at < bytes.length - 1 ? byte | 0x80 : byte)));
}

function words(values: readonly number[]) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeUInt32BE(value, 4 * at));
  return bytes;
}

function indexOf(objects: ReadonlyMap<string, Packed>, packChecksum: Buffer) {
  const sorted = [...objects].sort(([a], [b]) => (a < b ? -1 : 1));
  const firstBytes = sorted.map(([id]) => parseInt(id.slice(0, 2), 16));
  const fanOut = Array.from(
    { length: 256 },
    (_, byte) => firstBytes.findLastIndex((first) => first <= byte) + 1,
  );
  const body = Buffer.concat([
    words([0xff744f63, 2, ...fanOut]),
    Buffer.from(sorted.map(([id]) => id).join(''), 'hex'),
    words(sorted.map(([, { crc }]) => crc)),
    words(sorted.map(([, { offset }]) => offset)),
    packChecksum,
  ]);
  return Buffer.concat([
    body,
    createHash(hashFunctionFor(packChecksum.toString('hex')))
      .update(body)
      .digest(),
  ]);
}
