import { ActionError } from './error.js';
import { GoTime } from './time.js';
import { compareText, isNumber, kindOf, type Value } from './value.js';

const incomparable = (a: Value, b: Value) =>
  new ActionError(
    `${kindOf(a)} cannot be compared with ${kindOf(b)}`,
    'Bring both to one kind: print makes text of a number, and fromJson a number of text.',
  );

/** Below zero when `a` comes first. Ints and floats compare by value. */
export function order(a: Value, b: Value): number {
  if (isNumber(a) && isNumber(b)) return Number(a > b) - Number(a < b);
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  throw incomparable(a, b);
}

export function equal(a: Value, b: Value): boolean {
  if (a === null || b === null || (typeof a === 'boolean' && typeof b === 'boolean')) return a === b;
  if (a instanceof GoTime && b instanceof GoTime) return a.toJSON() === b.toJSON();
  return order(a, b) === 0;
}
