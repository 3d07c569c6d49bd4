import { joinWithinLimit } from './arguments.js';
import { quoteJson } from './escape.js';
import { formatFloat } from './floats.js';
import { GoTime } from './time.js';
import { isList, isMap, sortedEntries, Struct, type Value, type ValueMap, wholeNumber } from './value.js';

export type Scalar = Exclude<Value, null | Value[] | ValueMap | Struct>;

function printScalar(value: Scalar) {
  if (typeof value !== 'number' || wholeNumber(value) !== undefined) return String(value);
  return (value < 0 ? '-' : '') + formatFloat(value, 'g');
}

const joined = <T>(items: T[], separator: string, toText: (item: T) => string) =>
  joinWithinLimit(items, (item, at) => (at ? separator : '') + toText(item));

/** Go's `%v`, or another verb when `print` says how to print the scalars inside. */
export function printValue(value: Value, print = printScalar): string {
  const inner = (item: Value | undefined) => printValue(item ?? null, print);
  if (value === null) return '<nil>';
  if (isList(value)) return `[${joined(value, ' ', inner)}]`;
  if (value instanceof Struct) return `{${joined(Object.values(value.fields), ' ', inner)}}`;
  if (!isMap(value)) return print(value);
  return `map[${joined(sortedEntries(value), ' ', ([key, item]) => `${print(key)}:${inner(item)}`)}]`;
}

/** What `{{value}}` writes. */
export const printAction = (value: Value) => (value === null ? '<no value>' : printValue(value));

/** Go's `print`, which puts a space only between two values that are not strings. */
export const printAll = (values: Value[]) =>
  joinWithinLimit(values, (value, at) => {
    const spaced = at > 0 && typeof value !== 'string' && typeof values[at - 1] !== 'string';
    return (spaced ? ' ' : '') + printValue(value);
  });

/** Compact JSON with a map's keys in order, as Go writes it. */
export function toJson(value: Value): string {
  if (typeof value === 'string') return quoteJson(value);
  if (typeof value === 'bigint') return String(value);
  if (value === null || typeof value !== 'object' || value instanceof GoTime) return JSON.stringify(value);
  if (isList(value)) return `[${joined(value, ',', toJson)}]`;
  const entries =
    value instanceof Struct
      ? Object.entries(value.json).filter(([, item]) => item !== undefined)
      : sortedEntries(value);
  return `{${joined(entries, ',', ([key, item]) => `${quoteJson(key)}:${toJson(item ?? null)}`)}}`;
}
