import type { Json } from '../../base/json.js';
import { clip } from '../../base/text/clip.js';
import { parseTimestamp } from './timestamps.js';

export const COLUMN_TYPES = ['string', 'int', 'float', 'bool', 'timestamp', 'json', 'enum'] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

export interface Typed {
  type: ColumnType;
  enum?: readonly string[];
}

const words = (list: string, value: boolean) => list.split(' ').map((word) => [word, value] as const);

/** As English, and spreadsheets in the commonest other languages, spell them. */
export const BOOLEAN_WORDS: ReadonlyMap<string, boolean> = new Map([
  ...words('true yes ja wahr oui vrai sí verdadero vero sim verdadeiro waar истина да', true),
  ...words('false no nein falsch non faux falso não nee onwaar ложь нет', false),
]);
const BOOLEANS = new Map([...BOOLEAN_WORDS, ...words('1 t y on si', true), ...words('0 f n off', false)]);

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WHOLE = /^([-+]?\d{1,40})(\.0*)?$/;

/** The value as a column of this type stores it, or undefined when it cannot be one. */
export function convert(value: Json, column: Typed): Json | undefined {
  if (value === null || column.type === 'json') return value;
  if (typeof value === 'object') return undefined;
  switch (column.type) {
    case 'string':
      return String(value).toWellFormed();
    case 'int':
      return Number.isSafeInteger(value) ? value : toInt(String(value).trim());
    case 'float':
      return Number.isFinite(value) ? value : toFloat(String(value).trim());
    case 'bool':
      return typeof value === 'boolean' ? value : BOOLEANS.get(String(value).trim().toLowerCase());
    case 'timestamp':
      return parseTimestamp(String(value));
    case 'enum':
      return toChoice(String(value), column.enum ?? []);
  }
}

// Past 2^53 most readers of JSON damage a number, so such an integer is kept as its digits.
function toInt(text: string) {
  const digits = WHOLE.exec(text)?.[1];
  if (digits === undefined) {
    return DECIMAL.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) + 0 : undefined;
  }
  if (Number.isSafeInteger(Number(digits))) return Number(digits) + 0;
  const exact = BigInt(digits);
  return BigInt.asIntN(64, exact) === exact ? String(exact) : undefined;
}

function toFloat(text: string) {
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  const losesDigits = /^-?[1-9]\d{15,}$/.test(text) && String(number) !== text;
  return Number.isFinite(number) && !losesDigits ? number : undefined;
}

function toChoice(text: string, choices: readonly string[]) {
  if (choices.includes(text)) return text;
  const alike = choices.filter((choice) => choice.toLowerCase() === text.trim().toLowerCase());
  return alike.length === 1 ? alike[0] : undefined;
}

const EXPECTED = {
  string: 'text',
  int: 'a whole number of at most 64 bits',
  float: 'a number that a float can hold',
  bool: 'true or false',
  timestamp: 'a date with only one reading, such as 2026-03-14 or 2026-03-14T09:30:00Z',
  json: 'JSON',
};

export const quoteValue = (value: Json | undefined) => clip(JSON.stringify(value ?? null), 60);

/** Why `convert` refused the value. */
export function mismatch(value: Json, { type, enum: choices = [] }: Typed) {
  const expected = type === 'enum' ? `one of ${clip(choices.join(', '), 200)}` : EXPECTED[type];
  return `${quoteValue(value)} is not ${expected}`;
}

export const textOf = (value: Json) => (typeof value === 'object' ? JSON.stringify(value) : String(value));

/** By text, so that changing a column's type from int to string changes no cell. */
export function sameValue(a: Json | undefined = null, b: Json | undefined = null) {
  return a === b || (a !== null && b !== null && textOf(a) === textOf(b));
}
