// Finds purged texts without knowing them. A rolling hash picks the few places where one may start, and a
// salted SHA-256 decides.
import { hash, randomBytes } from 'node:crypto';
import * as z from 'zod';
import { formsOf } from './known-secrets.js';
import type { Range, Rule } from './rule.js';

export const PURGED_MARK = '[REDACTED_PURGED]';
export const SHORTEST_PURGED = 6;

/** A text's start is hashed over the longest of these that fits. Few sizes keep the search to few passes. */
const WINDOWS = [48, 24, 12, SHORTEST_PURGED];
/** More bits would tell a guesser more about the start of the text. */
const START_BITS = 14;
const MULTIPLIER = 0x9e3779b1;

export const fingerprintsSchema = z.looseObject({
  salt: z.string(),
  texts: z.array(
    z.looseObject({
      /** In UTF-16 units. */
      length: z.int().min(SHORTEST_PURGED),
      start: z.int().min(0),
      sha256: z.string(),
    }),
  ),
});

export type Fingerprints = z.output<typeof fingerprintsSchema>;
export type FindPurged = (text: string) => Range[];

type Wanted = Fingerprints['texts'][number] & { salt: string };

const windowFor = (length: number) => WINDOWS.find((window) => window <= length) ?? SHORTEST_PURGED;
const digestOf = (salt: string, text: string) => hash('sha256', salt + text);
const roll = (sum: number, code: number) => Math.imul(sum + code, MULTIPLIER);
const startOf = (sum: number) => sum >>> (32 - START_BITS);

function sumOf(text: string, length: number) {
  let sum = 0;
  for (let at = 0; at < length; at++) sum = roll(sum, text.charCodeAt(at));
  return sum;
}

const escaped = (text: string) => JSON.stringify(text).slice(1, -1);

export function spellingsOf(text: string) {
  const forms = [text, text.normalize('NFC'), text.normalize('NFD')].flatMap(formsOf);
  // A transcript quotes tools' JSON in its own, and some programs write nothing but ASCII.
  const inAscii = escaped(text).replace(
    /[^\0-~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return [...forms, escaped(escaped(text)), escaped(text).replaceAll('/', '\\/'), inAscii];
}

export function fingerprintsOf(texts: readonly string[]): Fingerprints {
  const salt = randomBytes(16).toString('hex');
  const spellings = [...new Set(texts.flatMap(spellingsOf))].filter(
    ({ length }) => length >= SHORTEST_PURGED,
  );
  const prints = spellings.map((text) => ({
    length: text.length,
    start: startOf(sumOf(text, windowFor(text.length))),
    sha256: digestOf(salt, text),
  }));
  return { salt, texts: prints.sort((a, b) => (a.sha256 < b.sha256 ? -1 : 1)) };
}

function finderForWindow(window: number, wanted: readonly Wanted[]): FindPurged {
  const mayStart = new Uint8Array(1 << START_BITS);
  for (const { start } of wanted) mayStart[start] = 1;
  // What the oldest character of the window has been multiplied by.
  const weight = sumOf('\x01'.padEnd(window, '\0'), window);
  return (text) => {
    const found: Range[] = [];
    if (text.length < window) return found;
    let sum = sumOf(text, window);
    for (let at = 0; ; at++) {
      if (mayStart[startOf(sum)] === 1) {
        for (const { start, length, salt, sha256 } of wanted) {
          if (start === startOf(sum) && digestOf(salt, text.slice(at, at + length)) === sha256)
            found.push([at, at + length]);
        }
      }
      if (at + window === text.length) return found;
      sum = roll(sum - Math.imul(text.charCodeAt(at), weight), text.charCodeAt(at + window));
    }
  };
}

/** The ranges are in no order, and may overlap. */
export function purgedFinder(all: readonly Fingerprints[]): FindPurged {
  const wanted = all.flatMap(({ salt, texts }) => texts.map((text) => ({ ...text, salt })));
  const finders = WINDOWS.flatMap((window) => {
    const fitting = wanted.filter(({ length }) => windowFor(length) === window);
    return fitting.length ? finderForWindow(window, fitting) : [];
  });
  return (text) => finders.flatMap((find) => find(text));
}

/** Keeps purged texts out of whatever is stored later, such as the next turn of the same session. */
export const purgedRule = (all: readonly Fingerprints[]): Rule => ({
  name: 'purged',
  mark: PURGED_MARK,
  definition: `the purged texts ${hash('sha256', JSON.stringify(all)).slice(0, 12)}`,
  isCustom: true,
  find: purgedFinder(all),
});
