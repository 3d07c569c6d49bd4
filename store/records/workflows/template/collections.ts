import { asInt, asText } from './arguments.js';
import { ActionError } from './error.js';
import { emptyValueOf, isList, isMap, kindOf, lookUp, type Value } from './value.js';

export function lengthOf(value: Value): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (isList(value)) return value.length;
  if (isMap(value)) return Object.values(value).filter((inner) => inner !== undefined).length;
  throw new ActionError(`${kindOf(value)} has no length`);
}

function position(given: Value, length: number, last: number) {
  const at = asInt(given);
  if (at >= 0 && at <= last) return at;
  throw new ActionError(
    `${at} is out of range: the length is ${length}`,
    'Positions count from 0. Test len first.',
  );
}

function itemOf(owner: Value, key: Value): Value {
  if (isMap(owner)) {
    const value = lookUp(owner, asText(key));
    return value === undefined ? emptyValueOf(owner) : value;
  }
  if (isList(owner)) return owner[position(key, owner.length, owner.length - 1)] ?? null;
  if (typeof owner !== 'string') throw new ActionError(`index cannot look inside ${kindOf(owner)}`);
  const bytes = Buffer.from(owner);
  return BigInt(bytes[position(key, bytes.length, bytes.length - 1)] ?? 0);
}

export function index([owner = null, ...keys]: Value[]): Value {
  if (owner === null) throw new ActionError('index cannot look inside null');
  return keys.reduce(itemOf, owner);
}

export function slice([whole = null, ...bounds]: Value[]): Value {
  if (!isList(whole) && (typeof whole !== 'string' || bounds.length > 2)) {
    throw new ActionError(`slice cannot cut ${kindOf(whole)} that way`);
  }
  const length = lengthOf(whole);
  const [start = 0, end = length, capacity = length] = bounds.map((bound) => position(bound, length, length));
  if (start > end || end > capacity) throw new ActionError('the slice ends before it starts');
  return isList(whole) ? whole.slice(start, end) : Buffer.from(whole).toString('utf8', start, end);
}

/** The first `limit` bytes, less any character that the limit would split. */
export function truncate(limit: number, text: string) {
  if (limit < 0) throw new ActionError('truncate takes a length of 0 or more');
  if (Buffer.byteLength(text) <= limit) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(limit));
  return `${text.slice(0, read)}…`;
}
