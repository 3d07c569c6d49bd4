import { isObject, type Json, type JsonObject } from '../../../store/base/json.js';
import type { Redactor } from '../../../store/redact/types.js';

const BUILT_IN_MARK = /\[REDACTED(?:_[A-Z\d_]+)?\]/;

export const holdsMark = (text: string, { customMarks }: Redactor) =>
  BUILT_IN_MARK.test(text) || customMarks.some((mark) => mark && text.includes(mark));

/**
 * A copy of stored data in which reading a redacted value calls `onRead`, which must throw. So a run
 * that goes on from the ledger stops exactly when a node would take a mark for data, and not before.
 */
export function guardMarks(stored: JsonObject, redactor: Redactor, onRead: () => never): JsonObject {
  const isMarked = (value: Json | undefined) =>
    typeof value === 'string'
      ? holdsMark(value, redactor)
      : isObject(value) && Object.keys(value).some((key) => holdsMark(key, redactor));
  const guard = (value: Json | undefined): Json | undefined => {
    if (typeof value !== 'object' || value === null) return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const [key, inner] of Object.entries(value)) {
      const isHidden = isMarked(inner) || holdsMark(key, redactor);
      Object.defineProperty(copy, key, {
        enumerable: true,
        ...(isHidden ? { get: onRead } : { value: guard(inner) }),
      });
    }
    return copy;
  };
  return guard(stored) as JsonObject;
}
