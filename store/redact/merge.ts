import { isObject, type Json, type JsonObject } from '../base/json.js';
import { countBelow } from './views.js';

const BUILT_IN_MARK = String.raw`\[REDACTED(?:_[A-Z\d_]+)?\]`;
const DEEPEST = 500;
/** Aligning two strings gives up after this many tries, and they count as different. */
const MOST_TRIES = 20_000;

/** A copy of a string, and where its marks are. */
class Copy {
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];

  constructor(
    readonly text: string,
    pattern: RegExp,
  ) {
    for (const { index, 0: mark } of text.matchAll(pattern)) {
      this.#starts.push(index);
      this.#ends.push(index + mark.length);
    }
  }

  /** The first mark that ends after `at`, or an empty one at the end of the text. */
  markFrom(at: number) {
    const index = countBelow(this.#ends, at + 1);
    return { start: this.#starts[index] ?? this.text.length, end: this.#ends[index] ?? this.text.length };
  }
}

/** How far each copy has been read, and the merged text so far. */
type State = readonly [a: number, b: number, merged: string];

/** Where `other` may go on after `from`, if a mark of `hider` that ends at `after` covers what lies between. */
function* resumptions(hider: Copy, after: number, other: Copy, from: number): Generator<number> {
  const shown = hider.text.slice(after, hider.markFrom(after).start);
  if (after === hider.text.length) return void (yield other.text.length);
  for (let at = from; at <= other.text.length;) {
    const mark = other.markFrom(at);
    const piece = other.text.slice(at, mark.start);
    const lead = shown.slice(0, 1);
    for (
      let found = piece.indexOf(lead, at === from ? 1 : 0);
      lead && found >= 0;
      found = piece.indexOf(lead, found + 1)
    ) {
      const isCutShort = mark.end > mark.start && piece.length - found < shown.length;
      if (isCutShort ? shown.startsWith(piece.slice(found)) : piece.startsWith(shown, found))
        yield at + found;
    }
    if (mark.end === mark.start) return;
    if (!lead && mark.start > from) yield mark.start;
    at = mark.end;
    if (!lead) yield at;
  }
}

function* nextStates(a: Copy, b: Copy, [atA, atB, merged]: State): Generator<State> {
  const markA = a.markFrom(atA);
  const markB = b.markFrom(atB);
  const shared = Math.min(markA.start - atA, markB.start - atB);
  if (shared > 0) {
    const text = a.text.slice(atA, atA + shared);
    if (b.text.startsWith(text, atB)) yield [atA + shared, atB + shared, merged + text];
    return;
  }
  if (atA === a.text.length || atB === b.text.length) return;
  if (markA.start === atA) {
    const mark = a.text.slice(atA, markA.end);
    for (const next of resumptions(a, markA.end, b, atB)) yield [markA.end, next, merged + mark];
  }
  if (markB.start === atB) {
    const mark = b.text.slice(atB, markB.end);
    for (const next of resumptions(b, markB.end, a, atA)) yield [next, markB.end, merged + mark];
  }
}

function mergeStrings(first: string, second: string, pattern: RegExp): string | undefined {
  // In a fixed order, so that every machine comes to the same text.
  const [a, b] = (first < second ? [first, second] : [second, first]).map(
    (text) => new Copy(text, pattern),
  ) as [Copy, Copy];
  const pending = [nextStates(a, b, [0, 0, ''])];
  const seen = new Set<string>();
  while (pending.length > 0 && seen.size < MOST_TRIES) {
    const next = pending.at(-1)?.next();
    if (!next || next.done) {
      pending.pop();
      continue;
    }
    const [atA, atB, merged] = next.value;
    if (atA === a.text.length && atB === b.text.length) return merged;
    if (!seen.has(`${atA} ${atB}`)) pending.push(nextStates(a, b, next.value));
    seen.add(`${atA} ${atB}`);
  }
  return undefined;
}

function mergeObjects(a: JsonObject, b: JsonObject, merge: (a: Json, b: Json) => Json | undefined) {
  const others = Object.keys(b).filter((key) => !Object.hasOwn(a, key));
  if (Object.keys(a).length !== Object.keys(b).length) return undefined;
  const entries: [string, Json][] = [];
  for (const [key, value] of Object.entries(a)) {
    // A redacted key keeps its place among the keys that the copies do not share.
    const otherKey = Object.hasOwn(b, key) ? key : (others.shift() ?? '');
    const mergedKey = merge(key, otherKey);
    const merged = merge(value ?? null, b[otherKey] ?? null);
    if (typeof mergedKey !== 'string' || merged === undefined) return undefined;
    entries.push([mergedKey, merged]);
  }
  return Object.fromEntries(entries);
}

/**
 * For two copies of one record that differ only by redaction, the copy in which whatever either hid stays
 * hidden. Undefined when they differ otherwise. `knownMarks` are the replacements of custom rules.
 */
export function mergeRedactions(a: Json, b: Json, knownMarks: readonly string[]): Json | undefined {
  const custom = knownMarks.filter(Boolean).toSorted((x, y) => y.length - x.length);
  const pattern = new RegExp(
    [BUILT_IN_MARK, ...custom.map((mark) => mark.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))].join('|'),
    'g',
  );

  function merge(x: Json, y: Json, depth: number): Json | undefined {
    if (x === y) return x;
    if (depth > DEEPEST) return undefined;
    const deeper = (p: Json, q: Json) => merge(p, q, depth + 1);
    if (typeof x === 'string' && typeof y === 'string') return mergeStrings(x, y, pattern);
    // A password that was a number is hidden as a string.
    if (typeof x === 'number' && typeof y === 'string') return y.match(pattern)?.[0] === y ? y : undefined;
    if (typeof x === 'string' && typeof y === 'number') return deeper(y, x);
    if (isObject(x) && isObject(y)) return mergeObjects(x, y, deeper);
    if (!Array.isArray(x) || !Array.isArray(y) || x.length !== y.length) return undefined;
    const items = x.map((item, at) => deeper(item, y[at] ?? null));
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  return merge(a, b, 0);
}
