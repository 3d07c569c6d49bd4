import { createHash } from 'node:crypto';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { MAX_RECORD_BYTES } from '../../base/limits.js';
import { placeholderRecord } from '../placeholder.js';
import type { SourceRecord } from '../types.js';
import { type OversizedLine, readLines } from './lines.js';
import { salvage } from './salvage.js';

/** The records of a JSON Lines file. What is damaged or oversized becomes a placeholder. */
export async function* readJsonLines(path: string, chunkBytes?: number): AsyncGenerator<SourceRecord[]> {
  for await (const { lines, encoded, terminated } of readLines(path, chunkBytes)) {
    const records = lines.flatMap((line, at) =>
      terminated ? recordsOfLine(line, encoded?.[at]) : finishedRecords(line),
    );
    if (records.length > 0) yield records;
  }
}

/** A record cut from a document or a database. */
export function recordOf(value: JsonObject): SourceRecord {
  const line = JSON.stringify(value);
  const bytes = Buffer.byteLength(line);
  return bytes > MAX_RECORD_BYTES ? oversizedRecord({ bytes, digest: digestOf(line) }) : { line, value };
}

const digestOf = (text: string) => createHash('sha256').update(text).digest('hex');

export const damagedRecord = (text: string) =>
  placeholderRecord({ reason: 'damaged', bytes: Buffer.byteLength(text) }, digestOf(text));

export const oversizedRecord = ({ bytes, digest }: OversizedLine) =>
  placeholderRecord({ reason: 'oversized', bytes }, digest);

function recordsOfLine(text: string | OversizedLine, bytes?: Buffer): SourceRecord | SourceRecord[] {
  if (typeof text !== 'string') return oversizedRecord(text);
  // Trimming also drops a carriage return and a byte-order mark.
  const line = text.trim();
  if (!line) return [];
  const value = tryParseJson(line);
  if (isObject(value)) return { line, value, bytes: line.length === text.length ? bytes : undefined };
  const { leading, damaged, trailing } = salvage(line);
  return [...leading, ...(damaged ? [damagedRecord(damaged)] : []), ...trailing];
}

/** Whatever follows the whole records of an unterminated line may yet be completed. */
const finishedRecords = (text: string | OversizedLine) =>
  typeof text === 'string' ? salvage(text.trim()).leading : [];
