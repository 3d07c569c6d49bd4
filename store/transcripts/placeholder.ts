import { isObject } from '../base/json.js';
import type { SourceRecord } from './types.js';

export interface Placeholder {
  reason: 'damaged' | 'oversized';
  bytes: number;
}

/** Stands for text that cannot be stored, and holds none of it. `digest` tells one from another. */
export function placeholderRecord({ reason, bytes }: Placeholder, digest: string): SourceRecord {
  const value = { daybook_placeholder: reason, bytes, hash: digest.slice(0, 8) };
  return { line: JSON.stringify(value), value };
}

export function placeholderOf(record: unknown): Placeholder | undefined {
  if (!isObject(record)) return undefined;
  const { daybook_placeholder: reason, bytes } = record;
  if (reason !== 'damaged' && reason !== 'oversized') return undefined;
  return { reason, bytes: typeof bytes === 'number' ? bytes : 0 };
}
