import { quoteValue } from '../values.js';
import { isUndeclared, type Target } from './columns.js';
import { typeOfTexts } from './infer.js';
import { folded, type Sheet } from './sheet.js';

const SAMPLE_ROWS = 1000;
const WITH_UNIT = /^\p{Sc}\s?-?\d[\d.,]*$|^-?\d[\d.,]*(\s?[%\p{Sc}]|\s\p{L}{1,3})$/u;
const DATE_NAME = /date|datum|fecha|day|time|born|due|_at$|_on$/i;

/** Where a new table's column came out otherwise than its author may expect. */
export const notesOn = (sheet: Sheet, targets: readonly Target[]) =>
  targets.filter(isUndeclared).flatMap((target) => noteOn(sheet, target) ?? []);

function noteOn({ headers, rows, delimiter }: Sheet, { at, name, type }: Target) {
  if (folded(name) !== folded(headers[at] ?? '')) {
    return `The file's "${headers[at]}" is kept as "${name}", since its values cannot be the table's own.`;
  }
  const sample = rows.slice(0, SAMPLE_ROWS).flatMap(({ number, cells }) => {
    const text = cells[at];
    return typeof text === 'string' && text ? [{ number, text }] : [];
  });
  const all = (pattern: RegExp) => sample.length > 0 && sample.every(({ text }) => pattern.test(text));
  const isNumber = (texts: string[]) => ['int', 'float'].includes(typeOfTexts(texts));
  if (DATE_NAME.test(name) && all(/^[2-5]\d{4}(\.\d+)?$/)) {
    return `Column "${name}" holds numbers. If they are a spreadsheet's serial dates, format them as dates and save again.`;
  }
  if (type !== 'string') return undefined;
  if (all(WITH_UNIT)) return `Column "${name}" is text, because its numbers have a unit.`;
  if (delimiter === undefined) {
    return isNumber(sample.map(({ text }) => text))
      ? `Column "${name}" is text, because its numbers are in quotes.`
      : undefined;
  }
  const isFigure = ({ text }: { text: string }) => /^[-+]?\d/.test(text);
  const odd = sample.find((cell) => !isFigure(cell));
  const figures = sample.filter(isFigure);
  if (!odd || figures.length * 2 < sample.length || typeOfTexts(figures.map(({ text }) => text)) === 'string')
    return undefined;
  return `Column "${name}" is text, because row ${odd.number} holds ${quoteValue(odd.text)}. If that stands for no value, use --null.`;
}
