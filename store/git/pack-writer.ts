import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import { asDiskFull } from '../base/errors.js';
import { MB } from '../base/limits.js';
import { DURABLY, git } from './run.js';
import { hashFunctionFor, type ObjectType } from './trees.js';

const HEADER_BYTES = 12;
const TYPE_NUMBERS = { commit: 1, tree: 2, blob: 3, tag: 4 };
/** Fewer objects are stored loose, as git itself does, so that small writes do not pile up packs. */
const FEWEST_PACKED = 100;
/** Keeps every offset within the index's 31 bits. */
const FULL_BYTES = 1024 * MB;

interface Packed {
  offset: number;
  crc: number;
}

/**
 * Writes objects as a pack and its index (gitformat-pack, version 2). `git fast-import` takes three times as long
 * over a large import, and searches a whole folder for each file that it adds.
 */
export class PackWriter {
  readonly #objects = new Map<string, Packed>();
  readonly #draft: string;
  readonly #file: number;
  #size = HEADER_BYTES;
  #hasEnded = false;

  private constructor(
    private readonly cwd: string,
    private readonly folder: string,
  ) {
    // Git ignores files with this prefix, and its gc removes those that a crash left.
    this.#draft = join(folder, `tmp_pack_${randomUUID()}`);
    this.#file = fs.openSync(this.#draft, 'wx+', 0o444);
  }

  static async open(cwd: string) {
    const folder = await git(cwd, ['rev-parse', '--path-format=absolute', '--git-path', 'objects/pack']);
    try {
      fs.mkdirSync(folder, { recursive: true });
      return new PackWriter(cwd, folder);
    } catch (error) {
      throw asDiskFull(error) ?? error;
    }
  }

  get isFull() {
    return this.#size > FULL_BYTES;
  }

  add(id: string, content: Buffer, type: ObjectType = 'blob') {
    // Its descriptor may be another file's by now.
    if (this.#hasEnded) throw new Error('The pack has ended.');
    if (this.#objects.has(id)) return;
    const chunkSize = Math.max(1024, content.length >> 2);
    const entry = Buffer.concat([
      entryHeader(type, content.length),
      deflateSync(content, { level: 1, memLevel: 9, chunkSize }),
    ]);
    this.#writeAt(this.#size, entry);
    this.#objects.set(id, { offset: this.#size, crc: crc32(entry) });
    this.#size += entry.length;
  }

  /** Once this resolves, the objects are in the repository and on disk. */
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
    } catch (error) {
      throw asDiskFull(error) ?? error;
    } finally {
      this.discard();
    }
  }

  /** Ends the pack without storing what `finish` has not. */
  discard() {
    this.#hasEnded = true;
    fs.closeSync(this.#file);
    for (const file of [this.#draft, `${this.#draft}_idx`]) fs.rmSync(file, { force: true });
  }

  /** By position, so that what a failed write left is written over. */
  #writeAt(position: number, bytes: Buffer) {
    try {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(this.#file, bytes, done, bytes.length - done, position + done);
    } catch (error) {
      throw asDiskFull(error) ?? error;
    }
  }

  #seal(hashFunction: string) {
    this.#writeAt(0, Buffer.concat([Buffer.from('PACK'), words([2, this.#objects.size])]));
    const hash = createHash(hashFunction);
    const chunk = Buffer.allocUnsafe(MB);
    for (let at = 0; at < this.#size; at += chunk.length) {
      hash.update(
        chunk.subarray(0, fs.readSync(this.#file, chunk, 0, Math.min(chunk.length, this.#size - at), at)),
      );
    }
    const checksum = hash.digest();
    this.#writeAt(this.#size, checksum);
    fs.ftruncateSync(this.#file, this.#size + checksum.length);
    return checksum;
  }
}

/** The type and the low four bits of the size, then seven bits a byte. */
function entryHeader(type: ObjectType, size: number) {
  const bytes = [(TYPE_NUMBERS[type] << 4) | (size & 0x0f)];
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
