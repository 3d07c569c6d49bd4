// JSON.parse takes any depth, but nearly all that follows it recurses. So depth is limited where a value comes in.
import { DaybookError } from './errors.js';
import { MAX_LEVELS } from './limits.js';

/** It has the form of a redaction mark, so that a run which goes on from the ledger never takes it for data. */
const TOO_DEEP_MARK = '[REDACTED_TOO_DEEP]';

const isCollection = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Whether it has more than `levels` maps and lists inside each other, counting itself. */
export function isTooDeep(value: unknown, levels = MAX_LEVELS): boolean {
  if (!isCollection(value)) return false;
  return levels === 0 || Object.values(value).some((inner) => isTooDeep(inner, levels - 1));
}

/** The value, with a mark in place of each map or list that lies deeper than `levels`. */
export function withinLevels<Value>(value: Value, levels: number): Value {
  if (!isCollection(value) || !isTooDeep(value, levels)) return value;
  if (levels === 0) return TOO_DEEP_MARK as Value;
  if (Array.isArray(value)) return value.map((inner: unknown) => withinLevels(inner, levels - 1)) as Value;
  const entries = Object.entries(value).map(([key, inner]) => [
    key,
    withinLevels<unknown>(inner, levels - 1),
  ]);
  return Object.fromEntries(entries) as Value;
}

/** `subject` begins the sentence, as in "The body". */
export const tooDeep = (subject: string, levels = MAX_LEVELS) =>
  new DaybookError('past-limit', {
    message: `${subject} nests more than ${levels} levels, which is the limit.`,
    fix: 'Flatten the deepest value.',
  });
