import type { Json } from '../base/json.js';

declare const redacted: unique symbol;

/** Text that has been through a redactor. A transaction takes nothing else for sessions and runs. */
export type Redacted = string & { readonly [redacted]: true };

export type RedactedBytes = Buffer & { readonly [redacted]: true };

export type JsonPath = readonly (string | number)[];

/** Whether the string at `path` of `record` is a signature, ciphertext or image, to be kept whole. */
export type IsOpaque = (record: Json, path: JsonPath, text: string) => boolean;

export interface RedactedRecord {
  /** One line of JSON, without its newline: the original bytes when nothing was hidden. */
  line: Redacted;
  /** What `line` parses to. */
  value: Json;
  /** How many matches were hidden. */
  count: number;
}

export interface Match {
  rule: string;
  start: number;
  end: number;
}

export interface Redactor {
  /** Names the rules in force: the same rules give the same hash on any machine. */
  readonly manifestHash: string;
  /** The replacements that custom rules put in place of a match. */
  readonly customMarks: readonly string[];
  text(text: string): Redacted;
  /** A file of any kind, such as a run's artifact: the same bytes when nothing is hidden. */
  bytes(bytes: Buffer): RedactedBytes;
  /** A copy with every string and key redacted; `{"password": …}` counts as an assignment. */
  value<T>(value: T): T;
  /** An indented JSON document with a final newline. */
  json(value: unknown): Redacted;
  /** One line of JSON, without its newline. */
  jsonLine(value: unknown): Redacted;
  /** A transcript's line, with the value that it was parsed to. */
  record(line: string, parsed: Json, isOpaque?: IsOpaque): RedactedRecord;
  find(text: string): Match[];
  /** What `record` would hide, by its place in the line. */
  findInRecord(line: string, parsed: Json, isOpaque?: IsOpaque): Match[];
  /** The same rules, which also hide these values, plain or URL-encoded, JSON-escaped or in base64. */
  withSecrets(values: Iterable<string>): Redactor;
  /** The same for values that a command printed. One that is allowed stays, and so does a plain word in a sentence. */
  withPrinted(values: readonly string[]): Redactor;
}
