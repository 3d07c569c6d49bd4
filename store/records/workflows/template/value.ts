import type { GoTime } from './time.js';

/**
 * What a template can hold. Go's ints (literals without a dot, `len`, a range's index) are bigints, and
 * JSON's numbers are its floats.
 */
export type Value = null | boolean | number | bigint | string | Value[] | ValueMap | Struct | GoTime;

export interface ValueMap {
  [key: string]: Value | undefined;
}

/** A record with fixed fields, such as `.Event`. Unlike a map it has no length and cannot be indexed. */
export class Struct {
  constructor(
    readonly name: string,
    readonly fields: ValueMap,
    /** What `toJSON` gives. */
    readonly json = fields,
  ) {}
}

export const isList = (value: Value | undefined): value is Value[] => Array.isArray(value);

export function isMap(value: Value | undefined): value is ValueMap {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

const stringMaps = new WeakSet<ValueMap>();

/** Marks a map in which `index` finds the empty string for an absent key. */
export function asStringMap(map: Record<string, string>): ValueMap {
  stringMaps.add(map);
  return map;
}

export const emptyValueOf = (map: ValueMap) => (stringMaps.has(map) ? '' : null);

/** Only a map's own keys count, so that a template never reaches a prototype. */
export const lookUp = (map: ValueMap, key: string) => (Object.hasOwn(map, key) ? map[key] : undefined);

const BEYOND_UTF16_ORDER = /[\ud800-\uffff]/;

/** The order of the strings' UTF-8 bytes. */
export function compareText(a: string, b: string) {
  if (BEYOND_UTF16_ORDER.test(a) && BEYOND_UTF16_ORDER.test(b)) {
    return Buffer.compare(Buffer.from(a), Buffer.from(b));
  }
  return Number(a > b) - Number(a < b);
}

export const sortedEntries = (map: ValueMap) =>
  Object.entries(map)
    .filter((entry): entry is [string, Value] => entry[1] !== undefined)
    .sort(([a], [b]) => compareText(a, b));

export function isTrue(value: Value) {
  if (isList(value)) return value.length > 0;
  return isMap(value) ? Object.values(value).some((inner) => inner !== undefined) : Boolean(value);
}

export const isNumber = (value: Value) => typeof value === 'number' || typeof value === 'bigint';

/** An int, or a whole float below 1e21, with the digits that it prints. */
export function wholeNumber(value: Value): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return typeof value === 'number' && Number.isInteger(value) && Math.abs(value) < 1e21
    ? BigInt(String(value))
    : undefined;
}

/** A value's kind, for messages. */
export function kindOf(value: Value) {
  if (value === null) return 'null';
  if (isNumber(value)) return 'a number';
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (isList(value)) return 'a list';
  if (isMap(value)) return 'a map';
  return value instanceof Struct ? value.name : 'a time';
}
