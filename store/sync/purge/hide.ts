import { isUtf8 } from 'node:buffer';
import { tryParseJson } from '../../base/json.js';
import { sniffUnicode } from '../../base/text/decode.js';
import { type FindPurged, PURGED_MARK } from '../../redact/fingerprints.js';
import { visitTokens } from '../../redact/json-tokens.js';
import type { Range } from '../../redact/rule.js';
import { isFieldName, isStructural } from '../../redact/structure.js';
import type { JsonPath } from '../../redact/types.js';

/**
 * Replaces purged texts with a mark. It depends on nothing but the fingerprints, so that every clone makes the
 * same objects of the same history, whatever its other rules.
 */
export class Hider {
  /** How often a purged text was found to be a record's own id or time, which stays. */
  keptAsIds = 0;
  /** The spellings of purged texts that it has come across. */
  readonly met = new Set<string>();

  constructor(private readonly findPurged: FindPurged) {}

  #find(text: string) {
    const ranges = this.findPurged(text);
    for (const range of ranges) this.met.add(text.slice(...range));
    return ranges;
  }

  text(text: string) {
    return replaceRanges(text, this.#find(text), () => PURGED_MARK);
  }

  /** The same buffer when it holds no purged text. */
  file(bytes: Buffer): Buffer {
    const unicode = bytes.length % 2 === 0 ? sniffUnicode(bytes) : 'utf-8';
    const narrow = this.#decoded(bytes, isUtf8(bytes) ? 'utf8' : 'latin1');
    if (narrow !== bytes || unicode === 'utf-8') return narrow;
    if (unicode === 'utf-16le') return this.#decoded(bytes, 'utf16le');
    const swapped = Buffer.from(bytes).swap16();
    const hidden = this.#decoded(swapped, 'utf16le');
    return hidden === swapped ? bytes : hidden.swap16();
  }

  #decoded(bytes: Buffer, encoding: BufferEncoding) {
    const text = bytes.toString(encoding);
    if (this.#find(text).length === 0) return bytes;
    const hideInLine = (line: string) => {
      if (this.#find(line).length === 0) return line;
      return isJson(line) ? this.#json(line) : this.text(line);
    };
    const hidden = isJson(text) ? this.#json(text) : text.split('\n').map(hideInLine).join('\n');
    return hidden === text ? bytes : Buffer.from(hidden, encoding);
  }

  /** Keeps the JSON valid, and leaves alone the ids, times and counts that may hold a short text by chance. */
  #json(json: string) {
    const replacements = new Map<number, { end: number; text: string }>();
    let lastKey = '';
    const hideString = (start: number, end: number, path?: JsonPath) => {
      const value = JSON.parse(json.slice(start - 1, end + 1)) as string;
      if (!path) lastKey = value;
      const hidden = this.text(value);
      if (hidden === value) return;
      if (path ? isStructural(path, value) : isFieldName(value))
        this.keptAsIds += Number(hidden === PURGED_MARK);
      else replacements.set(start, { end, text: JSON.stringify(hidden).slice(1, -1) });
    };
    visitTokens(json, {
      key: hideString,
      string: hideString,
      number: (start, end) => {
        if (!isFieldName(lastKey) && this.text(json.slice(start, end)) === PURGED_MARK)
          replacements.set(start, { end, text: `"${PURGED_MARK}"` });
      },
      bracket: () => undefined,
    });
    const ranges = Array.from(replacements, ([start, { end }]): Range => [start, end]);
    const hidden = replaceRanges(json, ranges, (start) => replacements.get(start)?.text ?? '');
    // A text that runs across fields, such as a whole line of a settings file, goes at the cost of the syntax.
    const acrossFields = this.#find(hidden).filter((range) => /(?<!\\)"/.test(hidden.slice(...range)));
    return replaceRanges(hidden, acrossFields, () => PURGED_MARK);
  }
}

const isJson = (text: string) => /^\s*[[{]/.test(text) && tryParseJson(text) !== undefined;

function replaceRanges(text: string, ranges: readonly Range[], replacementAt: (start: number) => string) {
  let result = '';
  let done = 0;
  for (const [start, end] of ranges.toSorted((a, b) => a[0] - b[0])) {
    if (start >= done) result += text.slice(done, start) + replacementAt(start);
    done = Math.max(done, end);
  }
  return result + text.slice(done);
}

/** A title or preview may end in the first half of a purged text, which no fingerprint can find. */
export function withoutCutWords(bytes: Buffer) {
  const text = bytes.toString();
  const hidden = text.replace(/(?<=^|[\s"])(?:[^\s"\\…]|\\.){1,300}…/g, '…');
  return hidden === text ? bytes : Buffer.from(hidden);
}
