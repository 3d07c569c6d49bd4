// A table's cells as text. Pages and the browser's filters both use this, so that they agree.
import type { Json } from '../../store/base/json.js';
import type { Operator } from '../../store/records/tables/selection.js';
import type { TableFields } from '../../store/records/tables/table.js';

export interface ShownColumn {
  name: string;
  type: string;
  /** How many decimals a value of a float column is given at least. */
  decimals: number;
}

/** What the browser filters and sorts. Values are whole, and in the order of `columns`. */
export interface TableData {
  table: TableFields;
  columns: ShownColumn[];
  rows: Json[][];
}

/** A longer cell is folded. */
export const FOLDED_LENGTH = 60;
export const MISSING = '–';

export const OPERATOR_WORDS: Record<Operator, string> = {
  contains: 'contains',
  equals: 'is',
  not_equals: 'is not',
  gt: 'is above',
  gte: 'is at least',
  lt: 'is below',
  lte: 'is at most',
  in: 'is one of',
  is_empty: 'is empty',
  is_not_empty: 'is not empty',
};

export const isNumeric = ({ type }: { type: string }) => type === 'int' || type === 'float';

/** Null for a missing value, which is not the same as zero or empty text. */
export function cellText(value: Json, { type, decimals }: ShownColumn): string | null {
  if (value === null) return null;
  if (typeof value === 'object') return JSON.stringify(value);
  if (type === 'float' && typeof value === 'number') {
    const fixed = value.toFixed(decimals);
    return Number(fixed) === value ? fixed : String(value);
  }
  return type === 'timestamp'
    ? String(value)
        .replace(/T00:00:00Z$|(\.\d+)?Z$/, '')
        .replace('T', ' ')
    : String(value);
}
