// The site's browser code reads cells too, so this imports nothing but types.
import type { Json } from '../../base/json.js';
import type { DraftRow } from './rows.js';
import type { Column } from './schema.js';

export const storedCell = (row: DraftRow, key: string) => (Object.hasOwn(row, key) ? row[key] : undefined);

/** A row from before its column was added shows the default. */
export function cellOf(row: DraftRow, column: Pick<Column, 'id' | 'default'>): Json {
  const value = storedCell(row, column.id);
  return value === undefined ? (column.default ?? null) : value;
}
