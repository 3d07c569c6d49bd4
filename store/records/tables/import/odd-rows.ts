// Rows of a spreadsheet that are no records: units below the header, and totals below the data.
import type { Json } from '../../../base/json.js';
import { typeOfTexts } from './infer.js';
import { cannotImport, type Sheet } from './sheet.js';
import { numbers, readingsOf } from './spelling.js';

const TOTAL = /^(grand |sub)?(totals?|totale|totaal|sum|summe|somme|gesamt|итого|合计|合計):?$/i;

const isNumeric = (cells: (Json | undefined)[]) => ['int', 'float'].includes(typeOfTexts(cells));

/** A last row that adds up the others is left out. A row of units could be data, so it is asked about. */
export function withoutOddRows(sheet: Sheet, { mayHoldUnits }: { mayHoldUnits: boolean }): Sheet {
  const first = sheet.rows[0];
  const last = sheet.rows.at(-1);
  if (!first || !last || sheet.rows.length < 3 || sheet.delimiter === undefined) return sheet;
  const given = [...first.cells.entries()].filter(([, cell]) => cell);
  const isUnit = ([column, cell]: [number, Json | undefined]) =>
    /^\D{1,12}$/.test(cell as string) &&
    isNumeric(sheet.rows.slice(1, 100).map(({ cells }) => cells[column]));
  if (mayHoldUnits && given.length > 0 && given.every(isUnit)) {
    const fix = `Leave it out with --skip-row ${first.number}. If it is a record, create the table first, with text columns.`;
    throw cannotImport(`Row ${first.number} looks like a row of units, not a record.`, fix, {
      row: first.number,
    });
  }
  if (!addsUp(sheet, last.cells)) return sheet;
  const notes = [...sheet.notes, `Row ${last.number} was left out, since it holds the totals of the others.`];
  return { ...sheet, rows: sheet.rows.slice(0, -1), notes };
}

function addsUp({ rows }: Sheet, totals: (Json | undefined)[]) {
  const isLabel = (cell: Json | undefined) => TOTAL.test(cell as string);
  const figures = [...totals.entries()].filter(([, cell]) => cell && !isLabel(cell));
  const valueOf = (cell: Json | undefined, style: number) =>
    Number(readingsOf(numbers, (cell ?? '0') as string)[style]);
  const isSum = ([column, total]: [number, Json | undefined]) =>
    [0, 1].some((style) => {
      const sum = rows.slice(0, -1).reduce((sum, { cells }) => sum + valueOf(cells[column], style), 0);
      return Math.abs(sum - valueOf(total, style)) < 0.01;
    });
  return totals.some(isLabel) && figures.length > 0 && figures.every(isSum);
}
