const CASE_BIT = 0x20;
const SLOT_BITS = 16;

const shiftIn = (gram: number, code: number) => ((gram << 8) | (code & 0xff) | CASE_BIT) & 0xffffff;
const slotOf = (gram: number) => Math.imul(gram, 0x9e3779b1) >>> (32 - SLOT_BITS);

function standsAt(text: string, at: number, hint: string) {
  for (let offset = 0; offset < hint.length; offset++) {
    if ((text.charCodeAt(at + offset) | CASE_BIT) !== (hint.charCodeAt(offset) | CASE_BIT)) return false;
  }
  return true;
}

/**
 * Finds any of several hundred short texts, ignoring case, with one table look-up a character.
 * A regular expression with as many alternatives takes several times as long.
 */
export class HintIndex<Owner> {
  readonly #slots = new Uint16Array(1 << SLOT_BITS);
  readonly #buckets: { hint: string; owner: Owner }[][] = [[]];

  constructor(hints: Iterable<readonly [hint: string, owner: Owner]>) {
    for (const [hint, owner] of hints) {
      const slot = slotOf([0, 1, 2].reduce((gram, at) => shiftIn(gram, hint.charCodeAt(at)), 0));
      this.#slots[slot] ||= this.#buckets.push([]) - 1;
      this.#buckets[this.#slots[slot]]?.push({ hint, owner });
    }
  }

  /** Where the first hint at or after `from` starts, or Infinity. */
  next(text: string, from: number): number {
    const slots = this.#slots;
    for (let at = from, gram = 0; at < text.length; at++) {
      gram = shiftIn(gram, text.charCodeAt(at));
      const bucket = slots[slotOf(gram)];
      if (bucket && at - 2 >= from && this.#holds(bucket, text, at - 2)) return at - 2;
    }
    return Infinity;
  }

  /** The owners of all the hints in a text. */
  ownersIn(text: string): Set<Owner> {
    const owners = new Set<Owner>();
    for (let at = this.next(text, 0); at < Infinity; at = this.next(text, at + 1)) {
      const gram = [0, 1, 2].reduce((sofar, offset) => shiftIn(sofar, text.charCodeAt(at + offset)), 0);
      for (const { hint, owner } of this.#buckets[this.#slots[slotOf(gram)] ?? 0] ?? []) {
        if (standsAt(text, at, hint)) owners.add(owner);
      }
    }
    return owners;
  }

  #holds(bucket: number, text: string, at: number) {
    for (const { hint } of this.#buckets[bucket] ?? []) if (standsAt(text, at, hint)) return true;
    return false;
  }
}
