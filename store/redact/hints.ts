import type { Hints } from './rule.js';

const CASE_BIT = 0x20;
const CHUNK = 4096;
/** How many pairs of neighbouring characters of a hint the sieve knows. Each has a byte of its state. */
const PAIRS = 4;

// Reading bytes is several times faster than reading a string's characters.
const chunk = Buffer.alloc(CHUNK + 2 * PAIRS);
const chunkView = new DataView(chunk.buffer, chunk.byteOffset);

const startOf = (text: string, at: number) =>
  [0, 1, 2].reduce((bytes, offset) => (bytes << 8) | ((text.charCodeAt(at + offset) | CASE_BIT) & 0xff), 0);

function standsAt(text: string, at: number, hint: string) {
  for (let offset = hint.length - 1; offset >= 0; offset--) {
    if ((text.charCodeAt(at + offset) | CASE_BIT) !== (hint.charCodeAt(offset) | CASE_BIT)) return false;
  }
  return true;
}

/** The sieve cannot tell apart the hints of a group. Short ones let more through, so they are kept from the rest. */
function groupOf(text: string, { keepsCase }: Hints) {
  if (text.length > PAIRS) return startOf(text, 0) % 5;
  return text.length === PAIRS ? 5 : keepsCase || text.startsWith('\\') ? 6 : 7;
}

/** Any pair will do as the fourth in groups 5 to 7, and as the third in groups 6 and 7. */
const PAST_THE_END = 0xe0c00000;

const endsAHint = (state: number) => state >> 24 !== -1;

/**
 * Finds any of several hundred texts of three or more characters, ignoring case, with one table look-up a
 * character (shift-or over pairs). A regular expression with as many alternatives takes many times as long.
 */
export class HintIndex {
  /** By pair of characters. A bit of byte n is clear if the pair is the nth of a hint in that bit's group. */
  readonly #sieve = new Int32Array(1 << 16).fill(~PAST_THE_END);
  readonly #byStart = new Map<number, { text: string; hints: Hints }[]>();

  constructor(all: Iterable<Hints>) {
    for (const hints of new Set(all)) {
      for (const text of hints.texts) {
        const start = startOf(text, 0);
        this.#byStart.set(start, [...(this.#byStart.get(start) ?? []), { text, hints }]);
        this.#addToSieve(text, hints);
      }
    }
  }

  #addToSieve(text: string, hints: Hints) {
    const spellingsAt = (at: number) => {
      const byte = text.charCodeAt(at) & 0xff;
      return hints.keepsCase ? [byte] : [byte, byte ^ CASE_BIT];
    };
    for (let at = 0; at < Math.min(PAIRS, text.length - 1); at++) {
      const bit = 1 << (8 * at + groupOf(text, hints));
      for (const first of spellingsAt(at))
        for (const second of spellingsAt(at + 1)) this.#sieve[first | (second << 8)]! &= ~bit;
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
    for (let start = from; start < text.length - 2; start += CHUNK) {
      const end = Math.min(CHUNK, chunk.write(text.slice(start, start + chunk.length), 'latin1') - 2);
      for (let at = this.#candidate(0, end); at < end; at = this.#candidate(at + 1, end)) {
        for (const { text: hint, hints } of this.#byStart.get(startOf(text, start + at)) ?? []) {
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

  /** The first place from `from` where a hint may start. It is `end` or later if there is none before that. */
  #candidate(from: number, end: number) {
    const sieve = this.#sieve;
    // Three steps for each read and test take half the time of single ones.
    for (let at = from, state = -1; at < end + PAIRS - 1; at += 3) {
      const bytes = chunkView.getInt32(at, true);
      const first = (state << 8) | sieve[bytes & 0xffff]!;
      const second = (first << 8) | sieve[(bytes >> 8) & 0xffff]!;
      state = (second << 8) | sieve[bytes >>> 16]!;
      if (endsAHint(first & second & state))
        return at - (PAIRS - 1) + [first, second, state].findIndex(endsAHint);
    }
    return end;
  }
}
