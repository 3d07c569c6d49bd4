import type { Hints } from './rule.js';

const CASE_BIT = 0x20;
const SLOT_BITS = 15;
const CHUNK = 4096;

/** Takes four bytes in little-endian order, and uses the first three. */
const slotOf = (bytes: number) => Math.imul((bytes | 0x202020) << 8, 0x9e3779b1) >>> (32 - SLOT_BITS);

/** Uses all four. Most places that begin like a hint differ from it in their fourth or fifth character. */
const sieveSlotOf = (bytes: number) => Math.imul(bytes | 0x20202020, 0x9e3779b1) >>> (32 - SLOT_BITS);
/** Uses three, in their own case. */
const exactSlotOf = (bytes: number) => Math.imul(bytes << 8, 0x9e3779b1) >>> (32 - SLOT_BITS);
const [IS_WHOLE, BEGINS_LONG, CONTINUES, IS_EXACT] = [1, 2, 4, 8];

const fourBytes = (text: string, at: number) =>
  [0, 1, 2, 3].reduce((bytes, offset) => bytes | ((text.charCodeAt(at + offset) & 0xff) << (8 * offset)), 0);

// Reading bytes is several times faster than reading a string's characters.
const chunk = Buffer.alloc(CHUNK + 8);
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
  /** By slot, how a hint may go on from those three characters. Small enough for the processor's nearest cache. */
  readonly #starts = new Uint8Array(1 << SLOT_BITS);
  readonly #sieve = new Uint8Array(1 << SLOT_BITS);
  readonly #buckets: Entry[][] = [[]];

  constructor(all: Iterable<Hints>) {
    for (const hints of new Set(all)) {
      for (const text of hints.texts) {
        const slot = slotOf(fourBytes(text, 0));
        this.#slots[slot] ||= this.#buckets.push([]) - 1;
        this.#buckets[this.#slots[slot]]?.push({ text, hints });
        this.#addToSieve(text, hints);
      }
    }
  }

  #addToSieve(text: string, { keepsCase }: Hints) {
    const mark = (bytes: number, flag: number) => (this.#sieve[sieveSlotOf(bytes)]! |= flag);
    const kind = text.length > 3 ? BEGINS_LONG : keepsCase ? IS_EXACT : IS_WHOLE;
    this.#starts[slotOf(fourBytes(text, 0))]! |= kind;
    if (kind === IS_EXACT) this.#sieve[exactSlotOf(fourBytes(text, 0))]! |= IS_EXACT;
    if (text.length > 3) mark(fourBytes(text, 0), text.length > 4 ? BEGINS_LONG : IS_WHOLE);
    if (text.length > 4) mark(fourBytes(text, 1), CONTINUES);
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
    for (let start = from; start < text.length - 2; start += CHUNK) {
      const end = Math.min(CHUNK, chunk.write(text.slice(start, start + CHUNK + 4), 'latin1') - 2);
      for (let at = this.#candidate(0, end); at < end; at = this.#candidate(at + 1, end)) {
        const bucket = this.#buckets[this.#slots[slotOf(chunkView.getInt32(at, true))] ?? 0];
        for (const { text: hint, hints } of bucket ?? []) {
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
    const [starts, sieve, bytes] = [this.#starts, this.#sieve, chunkView];
    let at = from;
    for (; at < end; at++) {
      const four = bytes.getInt32(at, true);
      const start = starts[slotOf(four)]!;
      if (start === 0) continue;
      const flags = sieve[sieveSlotOf(four)]!;
      if ((start | flags) & IS_WHOLE) break;
      if (start & IS_EXACT && sieve[exactSlotOf(four)]! & IS_EXACT) break;
      if (flags & BEGINS_LONG && sieve[sieveSlotOf(bytes.getInt32(at + 1, true))]! & CONTINUES) break;
    }
    return at;
  }
}
