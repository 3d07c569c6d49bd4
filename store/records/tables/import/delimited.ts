import { CsvError, type Options, parse } from 'csv-parse/sync';
import { MAX_TABLE_ROWS } from '../../../base/limits.js';
import { formatCount, plural } from '../../../base/text/format.js';
import { findHeader, isBlank, matchesOf, type TextRow, usualWidth } from './header.js';
import { cannotImport, type ReadingOptions, type Sheet, type SheetRow } from './sheet.js';

// In order of preference, since the later ones are more often just part of the text.
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE = { rows: 60, length: 256_000 };
const LENIENT: Options = {
  trim: true,
  relax_quotes: true,
  relax_column_count: true,
  record_delimiter: ['\r\n', '\n', '\r'],
};

export function readDelimited(whole: string, known: readonly string[], options: ReadingOptions): Sheet {
  // Excel's own hint, which it does not show as a row either.
  const [hint = '', hinted] = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const delimiter = options.delimiter ?? hinted ?? guessDelimiter(text, known);
  const records = parseAll(text, delimiter);
  const { at, notes } = findHeader(records.slice(0, SAMPLE.rows), known, options);
  const header = records[at] ?? [];
  const body = records
    .map((cells, index) => ({ number: index + 1, cells }))
    .filter(({ number, cells }) => number > at + 1 && !isBlank(cells) && !options.skipRow?.includes(number));
  const named = header.findLastIndex(Boolean) + 1;
  for (const row of body) checkWidth(row, named, header.length);
  const kept = [...header.keys()].filter(
    (column) => header[column] || body.some(({ cells }) => cells[column]),
  );
  const headers = kept.map((column) => header[column] || `column_${column + 1}`);
  const rows =
    kept.length === header.length
      ? body
      : body.map(({ number, cells }) => ({ number, cells: kept.map((column) => cells[column]) }));
  return { headers, rows, delimiter, notes };
}

function guessDelimiter(text: string, known: readonly string[]) {
  const scored = DELIMITERS.map((delimiter) => {
    const sample = text.slice(0, SAMPLE.length);
    const options = { ...LENIENT, delimiter, to: SAMPLE.rows, skip_records_with_error: true };
    const rows = (sample.includes(delimiter) ? parse(sample, options) : []).filter((row) => !isBlank(row));
    const width = usualWidth(rows);
    const agreeing = rows.filter(({ length }) => length === width).length;
    const names = Math.max(0, ...rows.map((row) => matchesOf(row, known)));
    return {
      delimiter,
      names: names > 1 ? names : 0,
      agreeing: width > 1 && agreeing * 4 > rows.length ? agreeing : 0,
    };
  });
  const [best] = scored.toSorted((a, b) => b.names - a.names || b.agreeing - a.agreeing);
  return best?.names || best?.agreeing ? best.delimiter : ',';
}

/** An empty cell is absent, and `""` is empty text, unless the writer quoted everything. */
function parseAll(text: string, delimiter: string): TextRow[] {
  const tellsEmptyText = text.includes('""') && !/^\s*"/.test(text) && hasEmptyQuotes(text, delimiter);
  const cast: Options['cast'] = (value, { quoting }) => value || (quoting ? '' : undefined);
  let records: TextRow[];
  try {
    records = parse(text, { ...LENIENT, delimiter, to: 2 * MAX_TABLE_ROWS, ...(tellsEmptyText && { cast }) });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const row = Number(error.records) + 1;
    const reason =
      error.code === 'CSV_QUOTE_NOT_CLOSED'
        ? 'a quote is opened and never closed'
        : 'text follows a closing quote';
    throw cannotImport(
      `Row ${row}, column ${Number(error.index) + 1}: ${reason}.`,
      'Inside quotes, write a quote as "".',
      { row },
    );
  }
  if (records.length === 2 * MAX_TABLE_ROWS) {
    throw cannotImport(
      `A table is limited to ${formatCount(MAX_TABLE_ROWS)} rows.`,
      'Spread them over several tables.',
    );
  }
  // The parser's rows keep room to grow, and take three times the memory of copies.
  records.forEach((record, at) => {
    records[at] = tellsEmptyText ? record.slice() : record.map((cell) => cell || undefined);
  });
  return records;
}

const hasEmptyQuotes = (text: string, delimiter: string) =>
  [delimiter, '\n', '\r'].some((after) => text.includes(`${delimiter}""${after}`)) ||
  text.endsWith(`${delimiter}""`);

function checkWidth({ number, cells }: SheetRow, least: number, most: number) {
  if (cells.length >= least && !cells.slice(most).some(Boolean)) return;
  throw cannotImport(
    `Row ${number} has ${plural(cells.length, 'cell')}, and the header has ${plural(least, 'column')}.`,
    `Put quotes around a cell that holds the separator. Or name the separator with --delimiter, the header with --header-row, or leave the row out with --skip-row ${number}.`,
    { row: number },
  );
}
