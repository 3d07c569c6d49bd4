import { isObject, type JsonObject } from '../../base/json.js';
import { MAX_ROW_BYTES } from '../../base/limits.js';
import { parseExactly } from '../../base/text/exact-json.js';
import { didYouMean } from '../../base/text/suggest.js';
import type { Finding } from '../../ledger/findings.js';
import { COLUMN_ID, type Identity, type Schema } from './schema.js';
import { cellOf } from './stored-cell.js';
import { parseTimestamp } from './timestamps.js';
import { convert, mismatch, quoteValue, textOf } from './values.js';

/** A row as it is stored: cells by column id, and a lax table's undeclared ones by name. Never mutated. */
export type Row = JsonObject &
  Identity & {
    id: number;
    created_at?: string;
    updated_at?: string;
    created_by?: string;
    /** When each cell that has changed since `created_at` was last written. Sync goes by it. */
    _written?: Record<string, string>;
  };

/** A row as a person may leave it. */
export type DraftRow = Partial<Row>;

const OWN_KEYS = new Set(['id', 'uid', 'created_at', 'updated_at', 'created_by', '_written', '_aliases']);
export const MAX_ID = 999_999_999_999;

export const isRowId = (id: unknown): id is number =>
  Number.isInteger(id) && Number(id) >= 1 && Number(id) <= MAX_ID;

export const cellKeys = (row: DraftRow) => Object.keys(row).filter((key) => !OWN_KEYS.has(key));

/** Whether a row can hold an undeclared cell under this name. */
export const isExtraKey = (key: string) => !OWN_KEYS.has(key) && !COLUMN_ID.test(key) && key !== '__proto__';

export function withoutCell(row: Row, key: string): Row {
  const { [key]: cell, _written: { [key]: time, ..._written } = {}, ...rest } = row;
  return { ...rest, ...(Object.keys(_written).length ? { _written } : {}) } as Row;
}

/** What no two rows may share; undefined without a primary key, or when a part of it is null. */
export function primaryKeyOf(row: DraftRow, { primaryKey }: Schema): string | undefined {
  if (primaryKey.length === 0) return undefined;
  const values = primaryKey.map((column) => cellOf(row, column));
  return values.includes(null) ? undefined : JSON.stringify(values.map(textOf));
}

export const describeKey = (row: DraftRow, { primaryKey }: Schema) =>
  primaryKey
    .map((column) => `${column.name} ${column.allow_secrets ? '(hidden)' : quoteValue(cellOf(row, column))}`)
    .join(', ');

export interface RowFile {
  entries: { row: DraftRow; line: number; text: string }[];
  findings: Finding[];
  /** The names of a lax table's undeclared cells. */
  extras: Set<string>;
  /** Whether a cell is keyed by its column's name, which a rename would orphan. */
  usesNames: boolean;
}

/** Reads a file of rows, whoever wrote it. A line that is no valid row becomes a finding. */
export function parseRowFile(path: string, content: string, schema: Schema): RowFile {
  const file: RowFile = { entries: [], findings: [], extras: new Set(), usesNames: false };
  const byId = new Map(schema.columns.map((column) => [column.id, column]));
  const byName = new Map(schema.columns.map((column) => [column.name, column]));
  const needed = schema.columns.filter((column) => column.required && column.default === undefined);
  const unknown = new Set<string>();
  let line = 0;

  const noteUndeclared = (key: string) => {
    if (schema.mode === 'lax' && isExtraKey(key)) return void file.extras.add(key);
    const wasDropped = COLUMN_ID.test(key) && Number(key.slice(1)) < schema.nextColumnId;
    if (wasDropped || unknown.has(key)) return;
    unknown.add(key);
    const fix = `${didYouMean(key, byName.keys())}Declare the column in schema.yaml, or remove the cell.`;
    file.findings.push({
      level: 'warning',
      path,
      line,
      message: `${quoteValue(key)} is not a column, so its cell is kept but not shown`,
      fix,
    });
  };

  const faultOfCells = (row: DraftRow) => {
    for (const key of Object.keys(row)) {
      if (OWN_KEYS.has(key)) continue;
      const column = byId.get(key) ?? (COLUMN_ID.test(key) ? undefined : byName.get(key));
      if (!column) {
        noteUndeclared(key);
        continue;
      }
      const given = row[key] ?? null;
      const value = convert(given, column);
      if (value === undefined) return `column "${column.name}" (${column.id}): ${mismatch(given, column)}`;
      if (key !== column.id) {
        if (column.id in row) return `"${key}" and "${column.id}" are one column, given twice`;
        delete row[key];
        file.usesNames = true;
      }
      row[column.id] = value;
    }
    const missing = needed.find((column) => row[column.id] === undefined);
    return missing && `column "${missing.name}" (${missing.id}) is required`;
  };

  for (const spaced of content.split(/\r\n?|\n/)) {
    line++;
    const text = spaced.trim();
    if (!text) continue;
    const row = parseExactly(text);
    const fault = isObject(row)
      ? (faultOfSize(text) ?? faultOfOwnKeys(row) ?? faultOfCells(row))
      : faultOfSyntax(text);
    if (fault)
      file.findings.push({ level: 'problem', path, line, message: fault, fix: 'Correct that line.' });
    else file.entries.push({ row: row as DraftRow, line, text });
  }
  return file;
}

export const faultOfSize = (line: string) =>
  line.length * 3 > MAX_ROW_BYTES && Buffer.byteLength(line) > MAX_ROW_BYTES
    ? 'a row is limited to 1 MB'
    : undefined;

const faultOfSyntax = (text: string) =>
  /^([<=>|])\1{6}/.test(text)
    ? 'this is a conflict marker, left by a git merge'
    : 'this is not one JSON object on one line';

function faultOfOwnKeys(row: JsonObject): string | undefined {
  for (const key of OWN_KEYS) if (row[key] === null || row[key] === '') delete row[key];
  const { id, uid = '', created_by = '', _written = {}, _aliases = [] } = row;
  if (id !== undefined && !isRowId(id))
    return `the id ${quoteValue(id)} is not a whole number from 1 up; a new row needs none`;
  if (typeof uid !== 'string' || typeof created_by !== 'string')
    return 'uid and created_by must be text, or be left out';
  const isText = (value: unknown) => typeof value === 'string';
  if (
    !isObject(_written) ||
    !Object.values(_written).every(isText) ||
    !Array.isArray(_aliases) ||
    !_aliases.every(isText)
  ) {
    return '_written and _aliases are kept by Daybook; restore or remove them';
  }
  for (const key of ['created_at', 'updated_at']) {
    const given = row[key];
    if (given === undefined) continue;
    row[key] = typeof given === 'string' ? parseTimestamp(given) : undefined;
    if (!row[key]) return `${key}: ${mismatch(given, { type: 'timestamp' })}`;
  }
  return undefined;
}
