import { DaybookError } from '../../../base/errors.js';
import type { Json } from '../../../base/json.js';
import type { DateOrder } from '../timestamps.js';

/** What settles a file that could be read in more than one way. Each is a flag of `table import`. */
export interface ReadingOptions {
  encoding?: string;
  delimiter?: string;
  headerRow?: number;
  skipRow?: readonly number[];
  dateOrder?: DateOrder;
  decimal?: 'point' | 'comma';
  /** Spellings of a missing value. */
  null?: readonly string[];
}

/** A file as rows and columns, before any value has a type. */
export interface Sheet {
  headers: string[];
  rows: SheetRow[];
  /** Undefined for JSON, whose values have their own types. */
  delimiter?: string;
  /** What was decided on the reader's behalf. */
  notes: string[];
}

export interface SheetRow {
  /** As a spreadsheet numbers it; in JSON, the line or the position in the list. */
  number: number;
  /** Undefined is an absent cell, which gets its column's default. */
  cells: (Json | undefined)[];
}

/** Daybook's own exports need no tidying, and must come back exactly. */
export const isExport = ({ headers }: Pick<Sheet, 'headers'>) =>
  headers[0] === 'id' && headers.slice(-2).join() === 'created_at,updated_at';

/** Headers that differ only in case, spaces and punctuation name the same column. */
export const folded = (name: string) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '') || name;

export const cannotImport = (message: string, fix: string, data?: Record<string, unknown>) =>
  new DaybookError('invalid-import', { message, fix: `${fix} Nothing was written.`, data });
