import type * as z from 'zod';
import { tryParseJson } from '../base/json.js';
import { PART_BYTES } from '../base/limits.js';
import type { Snapshot } from '../git/snapshot.js';
import { joinRedacted } from '../redact/assemble.js';
import type { Redacted } from '../redact/types.js';

/** `raw.jsonl`, then `raw.002.jsonl`, and so on. */
const partPath = (path: string, number: number) =>
  number === 1 ? path : path.replace(/\.jsonl$/, `.${String(number).padStart(3, '0')}.jsonl`);

/** The first part's path, given any part's. */
export const firstPartPath = (path: string) => path.replace(/\.\d{3,}\.jsonl$/, '.jsonl');

/** Cuts lines into parts. The cuts depend on the lines alone, so adding lines changes only the last part. */
export class PartCutter<Line extends string | Buffer> {
  #lines: Line[] = [];
  #bytes = 0;
  #count = 0;

  constructor(private readonly path: string) {}

  /** Returns the part that this line did not fit into, if any. */
  add(line: Line) {
    const bytes = Buffer.byteLength(line) + 1;
    const full = this.#bytes + bytes > PART_BYTES ? this.end() : undefined;
    this.#lines.push(line);
    this.#bytes += bytes;
    return full;
  }

  end() {
    const lines = this.#lines;
    this.#lines = [];
    this.#bytes = 0;
    return lines.length ? { path: partPath(this.path, ++this.#count), lines } : undefined;
  }
}

export function partsOf<Line extends string>(path: string, lines: Iterable<Line>) {
  const cutter = new PartCutter<Line>(path);
  return [...Array.from(lines, (line) => cutter.add(line)), cutter.end()].filter(
    (part) => part !== undefined,
  );
}

export const cutIntoParts = (path: string, lines: Iterable<Redacted>) =>
  partsOf(path, lines).map((part) => ({ path: part.path, content: joinRedacted(part.lines) }));

/** The parts of a JSON Lines file, one at a time. `lines[n]` is line n + 1 of that part, and may be blank. */
export async function* readParts(snapshot: Snapshot, path: string) {
  for (let number = 1; ; number++) {
    const bytes = await snapshot.read(partPath(path, number));
    if (bytes === undefined) return;
    yield { path: partPath(path, number), lines: linesOf(bytes) };
  }
}

/** The lines of a JSON Lines file that fit a schema. The others are left out, for `verify` to report. */
export async function readValidLines<Line>(snapshot: Snapshot, path: string, schema: z.ZodType<Line>) {
  const valid: Line[] = [];
  for await (const { lines } of readParts(snapshot, path)) {
    for (const line of lines) {
      const data = line ? schema.safeParse(tryParseJson(line)).data : undefined;
      if (data) valid.push(data);
    }
  }
  return valid;
}

/** Line by line, because one character beyond ASCII makes decoding and parsing all of its string slower. */
function linesOf(bytes: Buffer) {
  const lines: string[] = [];
  for (let start = 0; start <= bytes.length;) {
    const end = (bytes.indexOf(0x0a, start) + 1 || bytes.length + 1) - 1;
    lines.push(bytes.toString('utf8', start, end));
    start = end + 1;
  }
  return lines.with(0, lines[0]?.replace(/^\uFEFF/, '') ?? '');
}
