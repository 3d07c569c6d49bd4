// What a caller may put in a row.
import { randomBytes } from 'node:crypto';
import { DaybookError } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import { MAX_ROW_BYTES, MAX_TABLE_COLUMNS } from '../../base/limits.js';
import { parseExactly } from '../../base/text/exact-json.js';
import type { Redactor } from '../../redact/types.js';
import { CREDENTIAL_FIX, credentialIn, looksLikeCredential } from './credentials.js';
import type { Outline } from './files.js';
import { isExtraKey, type Row } from './rows.js';
import { type Column, faultOfName, type Schema, SYSTEM_COLUMNS } from './schema.js';
import { cellOf } from './stored-cell.js';
import { type Table, unknownColumn } from './table.js';
import { convert, mismatch, textOf } from './values.js';

/** Values by the keys that a stored row has for them. */
export type Cells = Record<string, Json>;

const refuse = (code: string, { slug }: Outline, column: string, reason: string, fix: string) =>
  new DaybookError(code, {
    message: `Table "${slug}", column "${column}": ${reason}.`,
    fix: `${fix} Nothing was written.`,
    data: { column },
  });

/** Checks values that are given by column name, and converts text to each column's type. */
export function acceptCells(table: Table, given: JsonObject, redactor: Redactor): Cells {
  const cells: Cells = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || SYSTEM_COLUMNS.includes(name)) continue;
    const column = table.schema.columns.find((each) => each.name === name);
    if (textOf(value).length > MAX_ROW_BYTES) {
      throw refuse(
        'row-too-large',
        table,
        name,
        'a row is limited to 1 MB',
        'Keep large content in a file, and its path in the cell.',
      );
    }
    const parsed = column?.type === 'json' && typeof value === 'string' ? parseExactly(value) : undefined;
    const rule = column?.allow_secrets ? undefined : credentialIn({ [name]: parsed ?? value }, redactor);
    if (rule)
      throw refuse(
        'credential-in-cell',
        table,
        redactor.text(name),
        looksLikeCredential(rule),
        CREDENTIAL_FIX,
      );
    if (column) cells[column.id] = converted(table, column, value);
    else cells[checkExtra(table, name, redactor)] = value;
  }
  checkExtraCount(table, Object.keys(cells).filter(isExtraKey));
  return cells;
}

function converted(table: Table, column: Column, value: Json): Json {
  const isBlank = typeof value === 'string' && !value.trim() && column.type !== 'string';
  if (isBlank && !column.required) return null;
  const result =
    column.type === 'json' && typeof value === 'string' ? parseExactly(value) : convert(value, column);
  if (result !== undefined) return result;
  const fix = column.type === 'json' ? 'Put text in double quotes.' : 'Correct the value.';
  throw refuse(
    'invalid-value',
    table,
    column.name,
    column.allow_secrets ? `the value does not fit the type ${column.type}` : mismatch(value, column),
    fix,
  );
}

/** Returns the name, if the table can hold an undeclared cell under it. */
export function checkExtra(table: Outline, name: string, redactor: Redactor) {
  if (credentialIn(name, redactor)) {
    throw refuse(
      'credential-in-cell',
      table,
      redactor.text(name),
      'the name looks like a credential',
      'Choose another.',
    );
  }
  if (table.schema.mode === 'strict') throw unknownColumn(table, name);
  const fault = faultOfName(name) ?? (isExtraKey(name) ? undefined : 'a stored row uses this name itself');
  if (fault)
    throw refuse('invalid-column', table, name, fault, 'Declare the column, or choose another name.');
  return name;
}

export function checkExtraCount({ slug, schema, extras }: Table, names: string[]) {
  const all = new Set([...extras, ...names]);
  if (all.size === extras.length || schema.columns.length + all.size <= MAX_TABLE_COLUMNS) return;
  throw new DaybookError('table-too-large', {
    message: `Table "${slug}" would pass the limit of ${MAX_TABLE_COLUMNS} columns, counting undeclared ones.`,
    fix: 'Gather such values in one json column. Nothing was written.',
  });
}

/** The first column that a new row must be given and was not. A required column must be given even if it has a default. */
export const missingColumn = ({ columns, primaryKey }: Schema, cells: Cells) =>
  columns.find((column) => {
    const isKey = primaryKey.includes(column);
    return (column.required && cells[column.id] === undefined) || (isKey && cellOf(cells, column) === null);
  });

export function checkComplete(table: Table, cells: Cells) {
  const column = missingColumn(table.schema, cells);
  if (column) throw refuse('missing-value', table, column.name, 'a value is required', 'Give one.');
}

/** `cells` with defaults, in the schema's order. */
export function withDefaults({ columns }: Schema, cells: Cells): Cells {
  const complete: Cells = {};
  for (const { id, default: fallback } of columns) {
    const value = cells[id] === undefined ? fallback : cells[id];
    if (value !== undefined) complete[id] = value;
  }
  return Object.assign(complete, cells);
}

/** Makes the rows of one write. Randomness is fetched in bulk, since an import needs much. */
export function rowMaker(schema: Schema, creator: string) {
  const now = timeNow();
  let random = '';
  return (id: number, cells: Cells): Row => {
    random ||= randomBytes(2048).toString('hex');
    const uid = random.slice(0, 16);
    random = random.slice(16);
    return { id, ...withDefaults(schema, cells), created_at: now, updated_at: now, created_by: creator, uid };
  };
}

const timeNow = (notBefore = 0) =>
  new Date(Math.max(Date.now(), notBefore)).toISOString().replace('.000', '');

/** The row with these cells, or the very same row if it holds them already. */
export function updatedRow(schema: Schema, row: Row, cells: Cells): Row {
  const present = (id: string) => cellOf(row, schema.columns.find((column) => column.id === id) ?? { id });
  const changed = Object.entries(cells).filter(
    ([key, value]) => JSON.stringify(present(key)) !== JSON.stringify(value),
  );
  if (changed.length === 0) return row;
  // A write is later than the one that it replaces, whatever this machine's clock says.
  const now = timeNow((Date.parse(row.updated_at ?? '') || 0) + 1);
  const _written = { ...row._written, ...Object.fromEntries(changed.map(([key]) => [key, now])) };
  return { ...row, ...Object.fromEntries(changed), updated_at: now, _written };
}
