import type { Json } from '../../base/json.js';
import { type CsvCell, guardedCsv, guardFormula } from '../../base/text/csv.js';
import type { Row } from './rows.js';
import { guardText } from './spreadsheet-text.js';
import { fieldsOf, namedRow, type TableFields } from './table.js';
import type { Typed } from './values.js';

/** The rows as the text of a file, which `table import` reads back as the same rows. */
export function exportRows(
  table: TableFields,
  rows: readonly Row[],
  format: 'csv' | 'json' | 'jsonl',
): string {
  const fields = fieldsOf(table);
  const named = rows.map((row) => namedRow(row, fields));
  if (format === 'jsonl') return named.map((row) => `${JSON.stringify(row)}\n`).join('');
  if (format === 'json') return `[${named.map((row) => `\n${JSON.stringify(row)}`).join()}\n]\n`;
  const lines = named.map((row) => fields.map((field) => csvCell(row[field.name] ?? null, field)));
  return guardedCsv([fields.map(({ name }) => guardFormula(name)), ...lines]);
}

function csvCell(value: Json, { type }: Typed): CsvCell {
  if (value === null || typeof value === 'boolean') return value;
  // A spreadsheet keeps 15 digits of a number.
  if (type === 'int' && Math.abs(Number(value)) >= 1e15) return `'${value as string}`;
  if (typeof value === 'object') return JSON.stringify(value);
  return typeof value === 'number' || type === 'timestamp' ? value : guardText(value);
}
