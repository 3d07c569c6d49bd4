import type { Hints } from './rule.js';

const CASE_BIT = 0x20;
const SLOT_BITS = 15;
const CHUNK = 4096;

/** Takes four bytes in little-endian order, and uses the first three. */
const slotOf = (bytes: number) => Math.imul((bytes | 0x202020) << 8, 0x9e3779b1) >>> (32 - SLOT_BITS);

// Reading bytes is several times faster than reading a string's characters.
const chunk = Buffer.alloc(CHUNK + 4);
const chunkView = new DataView(chunk.buffer, chunk.byteOffset);

function standsAt(text: string, at: number, hint: string) {
  for (let offset = hint.length - 1; offset >= 0; offset--) {
    if ((text.charCodeAt(at + offset) | CASE_BIT) !== (hint.charCodeAt(offset) | CASE_BIT)) return false;
  }
  return true;
}

interface Entry {
  text: string;
  hints: Hints;
}

/**
 * Finds any of several hundred short texts, ignoring case, with one table look-up a character.
 * A regular expression with as many alternatives takes several times as long.
 */
export class HintIndex {
  readonly #slots = new Uint16Array(1 << SLOT_BITS);
  readonly #buckets: Entry[][] = [[]];

  constructor(all: Iterable<Hints>) {
    for (const hints of new Set(all)) {
      for (const text of hints.texts) {
        const slot = slotOf(text.charCodeAt(0) | (text.charCodeAt(1) << 8) | (text.charCodeAt(2) << 16));
        this.#slots[slot] ||= this.#buckets.push([]) - 1;
        this.#buckets[this.#slots[slot]]?.push({ text, hints });
      }
    }
  }

  /** Where the first hint at or after `from` starts, or Infinity. */
  next(text: string, from: number): number {
    return this.#scan(text, from);
  }

  allIn(text: string): Set<Hints> {
    const found = new Set<Hints>();
    this.#scan(text, 0, found);
    return found;
  }

  /** Stops at the first hint, unless it is to collect them all in `found`. */
  #scan(text: string, from: number, found?: Set<Hints>) {
    for (let start = from; start < text.length - 2; start += CHUNK - 2) {
      const end = chunk.write(text.slice(start, start + CHUNK), 'latin1') - 2;
      for (let at = this.#candidate(0, end); at < end; at = this.#candidate(at + 1, end)) {
        for (const { text: hint, hints } of this.#buckets[
          this.#slots[slotOf(chunkView.getInt32(at, true))] ?? 0
        ] ?? []) {
          if (
            !standsAt(text, start + at, hint) ||
            found?.has(hints) ||
            hints.confirm?.(text, start + at) === false
          )
            continue;
          if (!found) return start + at;
          found.add(hints);
        }
      }
    }
    return Infinity;
  }

  #candidate(from: number, end: number) {
    const [slots, bytes] = [this.#slots, chunkView];
    let at = from;
    while (at < end && slots[slotOf(bytes.getInt32(at, true))] === 0) at++;
    return at;
  }
}
