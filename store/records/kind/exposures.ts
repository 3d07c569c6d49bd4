import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Ledger } from '../../ledger/ledger.js';
import { loadRedactor } from '../../ledger/redactor.js';
import type { Transaction } from '../../ledger/transaction.js';
import type { IsOpaque, Match, Redacted, RedactedBytes, Redactor } from '../../redact/types.js';

/** Stored text that today's rules would hide. It never holds the text. */
export interface Exposure {
  path: string;
  /** Null where a match has no line of its own, as in a file's name. */
  line: number | null;
  rule: string;
}

/** A unit as a commit has it. */
export interface StoredUnit {
  snapshot: Snapshot;
  unit: string;
  /** The paths of its files. */
  files: readonly string[];
}

export type Place = Omit<Exposure, 'path'>;

export const placeOf =
  (line: number | null) =>
  (match: Match): Place => ({ line, rule: match.rule });

export function placesInText(text: string, redactor: Redactor) {
  let line = 1;
  let lineBreak = text.indexOf('\n');
  return redactor.find(text).map((match) => {
    for (; lineBreak >= 0 && lineBreak < match.start; line++) lineBreak = text.indexOf('\n', lineBreak + 1);
    return placeOf(line)(match);
  });
}

export function placesInRecords(text: string, redactor: Redactor, isOpaque?: IsOpaque) {
  return text.split('\n').flatMap((line, at) => {
    const value = tryParseJson(line);
    const matches = value === undefined ? redactor.find(line) : redactor.findInRecord(line, value, isOpaque);
    return matches.map(placeOf(at + 1));
  });
}

/** For a file that `redactor` is known to change, whatever it is encoded in. */
function placesInFile(path: string, bytes: Buffer, redactor: Redactor): Place[] {
  const text = bytes.toString();
  const places = path.endsWith('.jsonl') ? placesInRecords(text, redactor) : placesInText(text, redactor);
  const others = places.length ? [] : [...redactor.find(path), ...redactor.find(text.replaceAll('\0', ''))];
  return places.length
    ? places
    : others.length
      ? others.map(placeOf(null))
      : [{ line: null, rule: 'secret' }];
}

/** For files that are neither records nor derived from them, such as a person's notes. */
export async function redactFile(transaction: Transaction, path: string, redactor: Redactor) {
  const bytes = await transaction.base.read(path);
  const hidden = bytes && redactor.bytes(bytes);
  if (hidden && !hidden.equals(bytes)) transaction.write(path, hidden);
}

/** For a file of no known shape. */
export const placesInOtherFile = (path: string, bytes: Buffer, redactor: Redactor) =>
  redactor.bytes(bytes).equals(bytes) ? [] : placesInFile(path, bytes, redactor);

/** Reads each of the unit's files, and asks `placesIn` what is exposed in it. */
export async function exposuresIn(
  { snapshot, files }: StoredUnit,
  redactor: Redactor,
  placesIn: (path: string, bytes: Buffer, redactor: Redactor) => Place[],
) {
  const exposures: Exposure[][] = [];
  for (const path of files) {
    const places = placesIn(path, (await snapshot.read(path)) ?? Buffer.alloc(0), redactor);
    const shown = places.length ? redactor.text(path) : path;
    exposures.push(places.map((place) => ({ path: shown, ...place })));
  }
  return exposures.flat();
}

/** The files of a unit that `redactor` changes, by path. Null removes one. */
type RedactedFiles = (
  snapshot: Snapshot,
  unit: string,
  redactor: Redactor,
) => Promise<ReadonlyMap<string, Redacted | RedactedBytes | null>>;

/** The `scan` and `redact` of a kind that can tell which of a unit's files the rules change. */
export const redactingWith = (redactedFiles: RedactedFiles) => ({
  async scan(stored: StoredUnit, ledger: Ledger) {
    const redactor = await loadRedactor(ledger);
    const changed = await redactedFiles(stored.snapshot, stored.unit, redactor);
    return exposuresIn(
      { ...stored, files: stored.files.filter((path) => changed.has(path)) },
      redactor,
      placesInFile,
    );
  },
  async redact(transaction: Transaction, unit: string) {
    for (const [path, content] of await redactedFiles(transaction.base, unit, transaction.redactor)) {
      if (content) transaction.write(path, content);
      else transaction.remove(path);
    }
  },
});
