import { stringify } from 'csv-stringify/sync';

export type CsvCell = string | number | boolean | null | undefined;

const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/;

/** Whether a spreadsheet would run the text, or would once its leading apostrophes were gone. */
export const looksLikeFormula = (text: string) => FORMULA.test(text.replace(/^'+/, ''));

/** Text that a spreadsheet would run gets an apostrophe before it. */
export const guardFormula = (text: string) => (looksLikeFormula(text) ? `'${text}` : text);

/** CSV that is safe to open in a spreadsheet, the header being the first row. */
export const toCsv = (rows: readonly (readonly CsvCell[])[]) =>
  guardedCsv(rows.map((row) => row.map((cell) => (typeof cell === 'string' ? guardFormula(cell) : cell))));

/** CSV of rows whose text is already guarded. Empty text is `""`, and a missing value is nothing. */
export function guardedCsv(rows: (readonly CsvCell[])[]): string {
  // Spreadsheets also split at semicolons and tabs, depending on their language.
  const text = stringify(rows, { quoted_match: /^$|^\s|\s$|[;\t\r]/, cast: { boolean: String } });
  // Without the mark, Excel reads UTF-8 as a legacy code page.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}
