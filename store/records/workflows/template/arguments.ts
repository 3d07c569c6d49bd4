import { MAX_OUTPUT_BYTES, MB } from '../../../base/limits.js';
import { ActionError } from './error.js';
import { kindOf, type Value, wholeNumber } from './value.js';

export interface TemplateFunction {
  /** The fewest and the most arguments. */
  takes: readonly [number, number];
  call: (values: Value[]) => Value;
  /** For `and` and `or`: the argument at which to stop, leaving the others unevaluated. */
  stopsAt?: (value: Value) => boolean;
}

export function asText(value: Value | undefined): string {
  if (typeof value === 'string') return value;
  const fix = 'Turn it into text first, with print or toJson.';
  throw new ActionError(`a string is needed, not ${kindOf(value ?? null)}`, fix);
}

export function asInt(value: Value | undefined): number {
  const whole = wholeNumber(value ?? null);
  if (whole !== undefined) return Number(whole);
  const given = typeof value === 'number' ? value : kindOf(value ?? null);
  throw new ActionError(`a whole number is needed, not ${given}`);
}

/** Refuses text past the limit, be it the output or only a step towards it. */
export function checkSize(bytes: number) {
  if (bytes <= MAX_OUTPUT_BYTES) return;
  const fix = 'Keep large data in a file, and pass its name.';
  throw new ActionError(`the text grows past the limit of ${MAX_OUTPUT_BYTES / MB} MB`, fix);
}

export function joinWithinLimit<T>(items: Iterable<T>, toText: (item: T, position: number) => string) {
  let joined = '';
  let position = 0;
  for (const item of items) checkSize((joined += toText(item, position++)).length);
  return joined;
}
