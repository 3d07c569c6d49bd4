import { isObject, type Json } from '../../../base/json.js';
import { parseExactly } from '../../../base/text/exact-json.js';
import { guardedText } from '../spreadsheet-text.js';
import { hasDots, parseTimestamp } from '../timestamps.js';
import { BOOLEAN_WORDS, type ColumnType, convert } from '../values.js';
import { dates, numbers, readingsOf } from './spelling.js';

// Codes, telephone numbers and addresses are made of digits too.
const IDENTIFIER = /^\+|^-?0\d|\d \d|^\d+(\.\d+){3}$|^[.,]|[.,]$/;
const LONG_INTEGER = /^'?-?[1-9]\d{15,18}$/;

const isNumberOf = (type: 'int' | 'float') => (text: string) =>
  !IDENTIFIER.test(text) &&
  readingsOf(numbers, text).some(
    (plain) => plain && (type === 'float' || /^-?\d+$/.test(plain)) && convert(plain, { type }) !== undefined,
  );

const TEXT_TESTS: [ColumnType, (text: string) => boolean][] = [
  ['bool', (text) => BOOLEAN_WORDS.has(text.toLowerCase())],
  [
    'int',
    (text) =>
      (/^[^.,]+$|(?:[.,].*){2}/.test(text) && isNumberOf('int')(text)) ||
      (LONG_INTEGER.test(text) && convert(guardedText(text) ?? text, { type: 'int' }) !== undefined),
  ],
  ['float', isNumberOf('float')],
  ['timestamp', (text) => readingsOf(dates, text).some(Boolean) && (!hasDots(text) || /\d{4}/.test(text))],
  ['json', (text) => /^[[{]/.test(text) && parseExactly(text) !== undefined],
];

/** The narrowest type that damages none of a delimited file's cells. */
export function typeOfTexts(cells: readonly (Json | undefined)[]): ColumnType {
  const texts = cells.filter((cell): cell is string => typeof cell === 'string' && cell !== '');
  if (texts.every((text) => text.startsWith("'"))) return 'string';
  return TEXT_TESTS.find(([, fits]) => texts.every(fits))?.[0] ?? 'string';
}

/** The same for JSON, where text stays text unless it is a date. An export's dates are in their stored form. */
export function typeOfValues(cells: readonly (Json | undefined)[], isExact: boolean): ColumnType {
  const values = cells.filter((cell) => cell !== undefined && cell !== null);
  const isDate = (text: string) =>
    isExact ? parseTimestamp(text) === text : typeOfTexts([text]) === 'timestamp';
  if (values.every((value) => typeof value === 'string')) {
    return values.length > 0 && values.every(isDate) ? 'timestamp' : 'string';
  }
  if (values.every((value) => typeof value === 'boolean')) return 'bool';
  const isWhole = (value: Json) =>
    (typeof value === 'string' ? LONG_INTEGER.test(value) : !isObject(value)) &&
    convert(value, { type: 'int' }) !== undefined;
  if (values.every(isWhole)) return 'int';
  return values.every((value) => typeof value === 'number') ? 'float' : 'json';
}
