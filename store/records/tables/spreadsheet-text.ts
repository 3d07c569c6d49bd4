// An apostrophe before a cell says that it is text, to a spreadsheet and to `table import` alike.
import { tryParseJson } from '../../base/json.js';
import { looksLikeFormula } from '../../base/text/csv.js';
import { DATE_ORDERS, parseTimestamp } from './timestamps.js';
import { BOOLEAN_WORDS } from './values.js';

const FIGURES = /^[\s\p{Sc}(−]*[.,]?\p{Nd}[\p{Nd}\s.,:/%()'’．，\p{Sc}-]*(e[-+]?\d+|[ap]m)?\s*$/iu;
const MONTH_AND_NUMBER =
  /^(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|march|april|june|july)[- ]?\d+$/i;

function needsGuard(given: string) {
  const text = given.replace(/^'+/, '');
  if (looksLikeFormula(text) || FIGURES.test(text) || MONTH_AND_NUMBER.test(text)) return true;
  if (
    BOOLEAN_WORDS.has(text.trim().toLowerCase()) ||
    (/^[[{]/.test(text) && tryParseJson(text) !== undefined)
  )
    return true;
  return DATE_ORDERS.some((order) => parseTimestamp(text, order));
}

/** Guards text that would be run as a formula, or be taken for a number, a date or a truth value. */
export const guardText = (text: string) => (needsGuard(text) ? `'${text}` : text);

/** The text that `guardText` made this cell from, if it did. */
export const guardedText = (cell: string) =>
  cell.startsWith("'") && needsGuard(cell) ? cell.slice(1) : undefined;
