// A table's cells as text. Pages and the browser's filters both use this, so that they agree.
import type { Json } from '../../store/base/json.js';

export interface ShownColumn {
  name: string;
  type: string;
  /** How many decimals every value of a float column is given. */
  decimals: number;
}

/** What the browser filters and sorts. A row's first cell is its id. */
export interface TableData {
  columns: ShownColumn[];
  rows: Json[][];
}

/** A longer cell is folded. */
export const FOLDED_LENGTH = 60;
export const MISSING = '–';

export const isNumeric = ({ type }: { type: string }) => type === 'int' || type === 'float';

/** Null for a missing value, which is not the same as zero or empty text. */
export function cellText(value: Json, { type, decimals }: ShownColumn): string | null {
  if (value === null) return null;
  if (typeof value === 'object') return JSON.stringify(value);
  if (type === 'float' && typeof value === 'number') {
    const fixed = value.toFixed(decimals);
    return Number(fixed) === 0 && value !== 0 ? String(value) : fixed;
  }
  return type === 'timestamp'
    ? String(value)
        .replace(/T00:00:00Z$|(\.\d+)?Z$/, '')
        .replace('T', ' ')
    : String(value);
}
