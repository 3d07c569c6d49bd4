import { isUtf8 } from 'node:buffer';
import type { Json } from '../../../../store/base/json.js';

export interface Statement {
  sql: string;
  args: string[];
}

export interface Rows {
  columns: string[];
  rows: Json[][];
}

/** An integer that a JSON number would round stays text. */
export const integerCell = (digits: string) =>
  Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;

export const binaryCell = (bytes: Buffer) => bytes.toString(isUtf8(bytes) ? 'utf8' : 'base64');
