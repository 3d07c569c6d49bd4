import fs from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import { DaybookError, messageOf } from '../../base/errors.js';
import { KB, MB } from '../../base/limits.js';

const read = promisify(fs.read);

const ZSTD = Buffer.from([0x28, 0xb5, 0x2f, 0xfd]);
const GZIP = Buffer.from([0x1f, 0x8b, 0x08]);
/** The decoder returns all that a piece holds at once, and four bytes can stand for 128 KB. */
const ZSTD_PIECE_BYTES = 4 * KB;

const startsWith = (bytes: Buffer, mark: Buffer) => bytes.subarray(0, mark.length).equals(mark);

export const isCompressed = (head: Buffer) => startsWith(head, ZSTD) || startsWith(head, GZIP);

/** A file's content in chunks, none of them empty. A file that zstd or gzip compressed is decompressed. */
export async function* readChunks(path: string, chunkBytes = MB): AsyncGenerator<Buffer> {
  const stored = storedChunks(path, chunkBytes);
  try {
    const { value: first } = await stored.next();
    if (!first) return;
    const all = (async function* () {
      yield first;
      yield* stored;
    })();
    yield* isCompressed(first) ? decompressed(all, startsWith(first, ZSTD) ? fromZstd : fromGzip) : all;
  } finally {
    await stored.return();
  }
}

async function* storedChunks(path: string, chunkBytes: number): AsyncGenerator<Buffer, void> {
  const file = fs.openSync(path, 'r');
  try {
    const { size } = fs.fstatSync(file);
    for (let position = 0; position < size;) {
      const buffer = Buffer.allocUnsafe(Math.min(chunkBytes, size - position));
      const { bytesRead } = await read(file, buffer, 0, buffer.length, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    fs.closeSync(file);
  }
}

type Chunks = AsyncIterable<Buffer>;

async function* decompressed(chunks: Chunks, decode: (chunks: Chunks) => Chunks) {
  try {
    for await (const chunk of decode(chunks)) if (chunk.length > 0) yield chunk;
  } catch (error) {
    throw new DaybookError('transcript-incomplete', {
      message: `This compressed file is damaged, or is still being written (${messageOf(error)}).`,
      fix: 'Import it again later, or decompress what is left of it and import that.',
      retryable: true,
    });
  }
}

async function* fromZstd(chunks: Chunks) {
  const { Decompress } = await import('fzstd');
  const blocks: Uint8Array[] = [];
  const decoder = new Decompress((block) => blocks.push(block));
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += ZSTD_PIECE_BYTES) {
      // The decoder copies with `slice`, which on a Buffer would copy nothing.
      decoder.push(new Uint8Array(chunk.subarray(start, start + ZSTD_PIECE_BYTES)));
      for (const block of blocks.splice(0)) yield Buffer.from(block.buffer, block.byteOffset, block.length);
    }
  }
  decoder.push(new Uint8Array(), true);
  yield Buffer.concat(blocks);
}

async function* fromGzip(chunks: Chunks): Chunks {
  const { createGunzip } = await import('node:zlib');
  // An error reaches whoever reads the result, so the callback has nothing to do.
  yield* pipeline(Readable.from(chunks), createGunzip(), () => undefined);
}
