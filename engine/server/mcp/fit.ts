// Keeps each MCP answer within the size limit. What does not fit comes in later pages.
import { hash } from 'node:crypto';
import * as z from 'zod';
import { DaybookError } from '../../../store/base/errors.js';
import { isObject, type Json } from '../../../store/base/json.js';
import { DEFAULT_PAGE_SIZE, MAX_MCP_ANSWER_BYTES } from '../../../store/base/limits.js';
import { readCursor } from '../../../store/queries/paging.js';

/** The bytes that an answer's content may take, after the JSON-RPC envelope and the cursor. */
export const PAYLOAD_BYTES = MAX_MCP_ANSWER_BYTES - 2000;

const PART = 'part.';
const partCursor = z.tuple([z.int().min(0), z.string(), z.string(), z.number()]);

/** An answer is sent twice, as structured content and as JSON inside a string, so both count. */
export function bytesInAnswer(value: unknown) {
  const json = JSON.stringify(value);
  return Buffer.byteLength(json) + Buffer.byteLength(JSON.stringify(json));
}

/** The longest start of `text` that takes about `room` bytes of an answer at most, and is not empty. */
export function startOf(text: string, room: number) {
  let start = text.slice(0, Math.max(2, Math.floor(room / 2)));
  for (let bytes; start.length > 2 && (bytes = bytesInAnswer(start)) > room;)
    start = start.slice(0, Math.max(2, Math.floor((start.length * room * 0.98) / bytes)));
  return start.length < text.length ? start.replace(/[\ud800-\udbff]$/, '') : start;
}

export const encodeCursor = (key: unknown) => Buffer.from(JSON.stringify(key)).toString('base64url');

interface Part {
  path: (string | number)[];
  value: Json;
}

function* partsOf(value: Json, path: Part['path']): Generator<Part> {
  const room = PAYLOAD_BYTES / 2 - bytesInAnswer(path);
  if (bytesInAnswer(value) <= room) yield { path, value };
  else if (typeof value === 'string') {
    for (let at = 0, piece; at < value.length; at += piece.length)
      yield { path, value: (piece = startOf(value.slice(at, at + PAYLOAD_BYTES), room)) };
  } else if (Array.isArray(value))
    for (const [at, item] of value.entries()) yield* partsOf(item, [...path, at]);
  else if (isObject(value))
    for (const [key, item] of Object.entries(value)) yield* partsOf(item ?? null, [...path, key]);
  else yield { path, value };
}

/**
 * Runs a read so that its answer fits. A list that `isPaged` gets a shorter page. Anything else comes as `parts`,
 * each a value with its path in the whole; strings with one path are to be joined.
 */
export async function readWithinLimit(
  read: (input: Record<string, unknown>) => Promise<object>,
  input: Record<string, unknown>,
  isPaged: boolean,
): Promise<object> {
  const given = typeof input.cursor === 'string' ? input.cursor : '';
  const continued = given.startsWith(PART) ? readCursor(given.slice(PART.length), partCursor) : undefined;
  const [first = 0, expected, cursor = given, lastLimit] = continued ?? [];
  let limit = lastLimit ?? input.limit ?? DEFAULT_PAGE_SIZE;
  const page = () => read({ ...input, cursor: cursor || undefined, limit });

  let result = await page();
  let bytes = bytesInAnswer(result);
  while (isPaged && !continued && Number(limit) > 1 && bytes > PAYLOAD_BYTES) {
    const longest = Math.max(
      ...Object.values(result).map((field) => (Array.isArray(field) ? field.length : 1)),
    );
    limit = Math.max(1, Math.floor((Math.min(longest, Number(limit)) * PAYLOAD_BYTES * 0.9) / bytes));
    bytes = bytesInAnswer((result = await page()));
  }
  if (!continued && bytes <= PAYLOAD_BYTES) return result;

  const json = JSON.stringify(result);
  const version = hash('sha1', json).slice(0, 8);
  if (expected && expected !== version) {
    throw new DaybookError('stale-cursor', {
      message: 'The answer has changed since that cursor was given, or the input has.',
      fix: 'Start again without the cursor.',
    });
  }
  const parts: Part[] = [];
  let at = 0;
  let room = PAYLOAD_BYTES;
  for (const part of partsOf(JSON.parse(json) as Json, [])) {
    if (at++ < first) continue;
    if ((room -= bytesInAnswer(part)) < 0 && parts.length)
      return { parts, next_cursor: PART + encodeCursor([at - 1, version, cursor, Number(limit) || 1]) };
    parts.push(part);
  }
  return { parts, next_cursor: 'next_cursor' in result ? result.next_cursor : null };
}
