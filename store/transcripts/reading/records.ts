import { createHash } from 'node:crypto';
import { isObject, type JsonObject, tryParseJson } from '../../json.js';
import { placeholderRecord } from '../placeholder.js';
import type { SourceRecord } from '../types.js';
import { type OversizedLine, readLines } from './lines.js';
import { salvage } from './salvage.js';

/** The records of a JSON Lines file. What is damaged or oversized becomes a placeholder. */
export async function* readJsonLines(path: string, chunkBytes?: number): AsyncGenerator<SourceRecord[]> {
  for await (const { lines, terminated } of readLines(path, chunkBytes)) {
    const records = lines.flatMap(terminated ? recordsOfLine : finishedRecords);
    if (records.length > 0) yield records;
  }
}

export const recordOf = (value: JsonObject): SourceRecord => ({ line: JSON.stringify(value), value });

export const damagedRecord = (text: string) =>
  placeholderRecord(
    { reason: 'damaged', bytes: Buffer.byteLength(text) },
    createHash('sha256').update(text).digest('hex'),
  );

export const oversizedRecord = ({ bytes, digest }: OversizedLine) =>
  placeholderRecord({ reason: 'oversized', bytes }, digest);

function recordsOfLine(text: string | OversizedLine): SourceRecord | SourceRecord[] {
  if (typeof text !== 'string') return oversizedRecord(text);
  // Trimming also drops a carriage return and a byte-order mark.
  const line = text.trim();
  if (!line) return [];
  const value = tryParseJson(line);
  if (isObject(value)) return { line, value };
  const { leading, damaged, trailing } = salvage(line);
  return [...leading, ...(damaged ? [damagedRecord(damaged)] : []), ...trailing];
}

/** Whatever follows the whole records of an unterminated line may yet be completed. */
const finishedRecords = (text: string | OversizedLine) =>
  typeof text === 'string' ? salvage(text.trim()).leading : [];
