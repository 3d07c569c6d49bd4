// Which row of a file names the columns, when titles and export details may stand above it.
import { plural } from '../../../base/text/format.js';
import { DATE_ORDERS, parseTimestamp } from '../timestamps.js';
import { cannotImport, folded, type ReadingOptions } from './sheet.js';

export type TextRow = (string | undefined)[];

export const isBlank = (row: TextRow) => !row.some(Boolean);
const filled = (row: TextRow = []) => row.filter(Boolean).length;
const isValue = (cell: string | undefined) =>
  cell !== undefined &&
  (/^[-+]?[\d.,]*\d$/.test(cell) || DATE_ORDERS.some((order) => parseTimestamp(cell, order)));

export function matchesOf(row: TextRow, known: readonly string[]) {
  const names = new Set(row.map((cell) => folded(cell ?? '')));
  return known.filter((name) => names.has(folded(name))).length;
}

/** The number of cells in the rows that hold most of them. */
export function usualWidth(rows: readonly TextRow[]) {
  const weights = new Map<number, number>();
  for (const { length } of rows) weights.set(length, (weights.get(length) ?? 0) + length);
  return [...weights].toSorted(([, a], [, b]) => b - a)[0]?.[0] ?? 0;
}

export function findHeader(
  rows: readonly TextRow[],
  known: readonly string[],
  { headerRow }: ReadingOptions,
) {
  if (headerRow !== undefined) return { at: headerRow - 1, notes: [] };
  const matches = rows.map((row) => matchesOf(row, known));
  const most = Math.max(...matches);
  const at = most > 0 ? matches.indexOf(most) : byShape(rows);
  const above = rows.slice(0, at).filter((row) => !isBlank(row)).length;
  const note = `Row ${at + 1} was taken as the header, leaving out ${plural(above, 'row')} above it. If that is wrong, use --header-row.`;
  return { at, notes: above ? [note] : [] };
}

/** The first row that has a name for every column in use. */
function byShape(rows: readonly TextRow[]) {
  const width = usualWidth(rows.filter((row) => !isBlank(row)));
  const table = rows.filter(({ length }) => length === width);
  const used = [...Array(width).keys()].filter((column) => table.some((row) => row[column]));
  const isDetail = ([first = '']: TextRow) => /:$|^# /.test(first);
  const isWhole = (row: TextRow) => !isBlank(row) && !isDetail(row) && used.every((column) => row[column]);
  const first = rows.findIndex(isWhole);
  const candidate = rows[first] ?? [];
  const previous = rows[first - 1];
  if (first < 0) return rows.findIndex((row) => row.length === width && !isBlank(row));
  const afterGap = rows.findIndex(
    (row, at) => at > first && isWhole(row) && !row.some(isValue) && !filled(rows[at - 1]),
  );
  if (candidate.some(isValue)) {
    // Details such as "Exported,2026-03-14" end in a gap. Otherwise the names are just above, some of them blank.
    if (afterGap > 0 && used.length === 2) return afterGap;
    const named = rows.findLastIndex((row, at) => at < first && !isBlank(row) && !row.some(isValue));
    if (
      named >= 0 &&
      (filled(rows[named]) * 2 > used.length || candidate.every((cell) => !cell || isValue(cell)))
    )
      return named;
    if (candidate.every((cell) => !cell || isValue(cell))) {
      throw cannotImport(
        `Row ${first + 1} holds values, and no row above it names the columns.`,
        'Add a row of names, or say that this is it with --header-row.',
      );
    }
  } else if (
    previous &&
    !isDetail(previous) &&
    filled(previous) * 2 > used.length &&
    !rows.slice(first + 1).some((row) => row.some(isValue))
  ) {
    throw cannotImport(
      `Either row ${first} or row ${first + 1} could be the header.`,
      'Say which with --header-row.',
    );
  }
  return first;
}
