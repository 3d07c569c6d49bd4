// Conditions and order. The site's pages use these too. The index answers some selections faster, and must agree.
import { type Json, tryParseJson } from '../../base/json.js';
import type { Row } from './rows.js';
import { cellOf } from './stored-cell.js';
import { sortableTime } from './timestamps.js';
import { type ColumnType, textOf, type Typed } from './values.js';

export const OPERATORS = [
  'equals',
  'not_equals',
  'gt',
  'gte',
  'lt',
  'lte',
  'contains',
  'in',
  'is_empty',
  'is_not_empty',
] as const;
export type Operator = (typeof OPERATORS)[number];

/** A column, a system column or an undeclared cell. `id` is its key in a stored row. */
export interface Field extends Typed {
  id: string;
  name: string;
  default?: Json;
}

/** A value in a form that JavaScript and SQLite put in the same order. */
export type Key = string | number | bigint;

export interface Test {
  field: Field;
  op: Operator;
  /** What to compare with: none where no value of the column could be equal, several for `in`. */
  keys: Key[];
}

/** Each word, whose case is folded, must be in one of the fields. */
export interface Search {
  fields: Field[];
  words: string[];
}

export interface Selection {
  tests: Test[];
  search?: Search;
  /** Ties go by id, and missing values come last. */
  order?: { field: Field; descending: boolean }[];
  /** Skips the rows up to this id, which still count. */
  afterId?: number;
  offset?: number;
  limit?: number;
}

export interface Selected {
  rows: Row[];
  /** How many rows match, whatever the paging. */
  count: number;
}

export function keyOf(value: Json, type: ColumnType): Key | null {
  if (value === null) return null;
  if (typeof value === 'number') return value;
  if (type === 'bool') return Number(value);
  const text = textOf(value);
  if (type === 'int') return BigInt(text);
  if (type === 'timestamp') return sortableTime(text);
  const number = type === 'json' ? tryParseJson(text) : undefined;
  return typeof number === 'number' && String(number) === text ? number : sortableText(text);
}

// UTF-16 and UTF-8 disagree on the place of U+E000 to U+FFFF, and SQLite ends text at a NUL.
const sortableText = (text: string) =>
  text
    .toWellFormed()
    // eslint-disable-next-line no-control-regex
    .replace(/[\0\x01\uD7FF\uE000-\uFFFF]/g, (unit) =>
      unit < ' ' ? `\x01${unit.charCodeAt(0)}` : `\uD7FF${unit}`,
    );

function compare(a: Key, b: Key) {
  const isText = typeof a === 'string';
  const otherIsText = typeof b === 'string';
  if (isText !== otherIsText) return isText ? 1 : -1;
  return a < b ? -1 : Number(a > b);
}

export const foldCase = (text: string) =>
  text.normalize('NFC').toUpperCase().toLowerCase().replaceAll('ς', 'σ');

function passes(row: Row, { field, op, keys }: Test): boolean {
  const value = cellOf(row, field);
  if (op === 'is_empty' || op === 'is_not_empty')
    return (value === null || value === '') === (op === 'is_empty');
  if (value === null) return false;
  if (op === 'contains') return foldCase(textOf(value)).includes(String(keys[0]));
  const key = keyOf(value, field.type) ?? '';
  const holds = (test: (sign: number) => boolean) => keys.some((other) => test(compare(key, other)));
  switch (op) {
    case 'equals':
    case 'in':
      return holds((sign) => sign === 0);
    case 'not_equals':
      return !holds((sign) => sign === 0);
    case 'gt':
      return holds((sign) => sign > 0);
    case 'gte':
      return holds((sign) => sign >= 0);
    case 'lt':
      return holds((sign) => sign < 0);
    case 'lte':
      return holds((sign) => sign <= 0);
  }
}

function holdsWords(row: Row, { fields, words }: Search) {
  const text = foldCase(fields.map((field) => textOf(cellOf(row, field) ?? '')).join('\n'));
  return words.every((word) => text.includes(word));
}

/** `rows` are in id order. */
export function select(
  rows: readonly Row[],
  { tests, search, order = [], afterId = 0, offset = 0, limit = Infinity }: Selection,
): Selected {
  const matching = rows.filter(
    (row) => tests.every((test) => passes(row, test)) && (!search || holdsWords(row, search)),
  );
  const wanted = afterId ? matching.filter(({ id }) => id > afterId) : matching;
  return { rows: sorted(wanted, order).slice(offset, offset + limit), count: matching.length };
}

function sorted(rows: Row[], order: NonNullable<Selection['order']>) {
  if (order.length === 0) return rows;
  const keyed = rows.map((row) => ({
    row,
    keys: order.map(({ field }) => keyOf(cellOf(row, field), field.type)),
  }));
  keyed.sort((a, b) => {
    for (const [at, { descending }] of order.entries()) {
      const first = a.keys[at] ?? null;
      const second = b.keys[at] ?? null;
      const sign =
        first === null || second === null
          ? Number(first === null) - Number(second === null)
          : compare(first, second) * (descending ? -1 : 1);
      if (sign) return sign;
    }
    return 0;
  });
  return keyed.map(({ row }) => row);
}
