import { isUtf8 } from 'node:buffer';
import { createHash, type Hash } from 'node:crypto';
import { MAX_RECORD_BYTES, MB } from '../../base/limits.js';
import { sniffUnicode } from '../../base/text/decode.js';
import { readChunks } from './bytes.js';

const NEWLINE = 0x0a;

export interface OversizedLine {
  bytes: number;
  digest: string;
}

export interface LineBatch {
  lines: (string | OversizedLine)[];
  /** The bytes of those lines that are plain UTF-8. */
  encoded?: (Buffer | undefined)[];
  /** False for the text after the last newline, which its writer may not have finished. */
  terminated: boolean;
}

/** A file's lines, split on bytes so that neither the file nor an oversized line is ever held whole. */
export async function* readLines(path: string, chunkBytes = MB): AsyncGenerator<LineBatch> {
  const carried = new CarriedLine();
  for await (const chunk of utf8Chunks(path, chunkBytes)) {
    const first = chunk.indexOf(NEWLINE);
    if (first === -1) {
      carried.add(chunk);
      continue;
    }
    const last = chunk.lastIndexOf(NEWLINE);
    carried.add(chunk.subarray(0, first));
    const lines = [await carried.take()];
    const encoded: (Buffer | undefined)[] = [undefined];
    const isClean = isUtf8(chunk.subarray(first, last));
    for (let start = first + 1; start <= last;) {
      const end = chunk.indexOf(NEWLINE, start);
      lines.push(isClean ? chunk.toString('utf8', start, end) : await decodeLine(chunk.subarray(start, end)));
      encoded.push(isClean ? chunk.subarray(start, end) : undefined);
      start = end + 1;
    }
    carried.add(chunk.subarray(last + 1));
    yield { lines, encoded, terminated: true };
  }
  const rest = await carried.take();
  if (rest) yield { lines: [rest], terminated: false };
}

async function* utf8Chunks(path: string, chunkBytes: number): AsyncGenerator<Buffer> {
  let encoding: string | undefined;
  let utf16: TextDecoder | undefined;
  for await (const chunk of readChunks(path, chunkBytes)) {
    encoding ??= sniffUnicode(chunk);
    if (encoding !== 'utf-8') utf16 ??= new TextDecoder(encoding);
    yield utf16 ? Buffer.from(utf16.decode(chunk, { stream: true })) : chunk;
  }
}

async function decodeLine(bytes: Buffer) {
  if (isUtf8(bytes)) return bytes.toString();
  // Each line is judged alone, so its text never depends on how much of the file had been written.
  return (await import('../../base/text/legacy.js')).decodeLegacy(bytes).text;
}

/** A line that spans chunks. Past the limit, only its size and hash are kept. */
class CarriedLine {
  #pieces: Buffer[] = [];
  #bytes = 0;
  #hash: Hash | undefined;

  add(piece: Buffer) {
    this.#pieces.push(piece);
    this.#bytes += piece.length;
    if (this.#bytes <= MAX_RECORD_BYTES) return;
    this.#hash ??= createHash('sha256');
    for (const held of this.#pieces.splice(0)) this.#hash.update(held);
  }

  async take(): Promise<string | OversizedLine> {
    const line = this.#hash
      ? { bytes: this.#bytes, digest: this.#hash.digest('hex') }
      : await decodeLine(Buffer.concat(this.#pieces));
    this.#pieces = [];
    this.#bytes = 0;
    this.#hash = undefined;
    return line;
  }
}
