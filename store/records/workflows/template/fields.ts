import { didYouMean } from '../../../base/text/suggest.js';
import { asInt, asText, type TemplateFunction } from './arguments.js';
import { ActionError } from './error.js';
import { GoTime } from './time.js';
import { isMap, kindOf, lookUp, Struct, type Value } from './value.js';

const EVENT_ALIASES = new Set(['type', 'subtype', 'channel', 'at', 'payload']);

/** `.Event.payload` stands for `.Event.Payload`. */
export const eventField = (name: string) =>
  EVENT_ALIASES.has(name) ? name.charAt(0).toUpperCase() + name.slice(1) : name;

/** A key of a map or a field of a struct. `previous` is the name before it in the path. */
export function fieldOf(owner: Value, name: string, previous: string | undefined): Value {
  const isStruct = owner instanceof Struct;
  const keys = isStruct ? owner.fields : owner;
  const where = previous ? `.${previous}` : 'the value';
  if (!isMap(keys)) {
    const fix = 'Inside range and with, the dot has moved: start at $ for the whole context.';
    throw new ActionError(`${where} is ${kindOf(owner)}, so it has no .${name}`, previous ? undefined : fix);
  }
  const value = lookUp(keys, isStruct && previous === 'Event' ? eventField(name) : name);
  if (value !== undefined) return value;
  const advice = isStruct
    ? `It has ${Object.keys(keys).join(', ')}.`
    : `For a key that may be absent, add | default "…", or use index.`;
  const reason = `${isStruct ? owner.name : where} has no ${isStruct ? 'field' : 'key'} "${name}"`;
  throw new ActionError(reason, didYouMean(name, Object.keys(keys)) + advice);
}

const partOf = (layout: string) => (time: GoTime) =>
  ({ takes: [0, 0], call: () => BigInt(time.format(layout)) }) as const;
const constant = (value: Value): TemplateFunction => ({ takes: [0, 0], call: () => value });

// A fixed list: no name of a template's choosing is ever looked up on an object.
const TIME_METHODS = new Map<string, (time: GoTime) => TemplateFunction>([
  ['Format', (time) => ({ takes: [1, 1], call: ([layout]) => time.format(asText(layout)) })],
  ['Unix', (time) => constant(BigInt(time.seconds))],
  ['UnixMilli', (time) => constant(BigInt(time.seconds * 1000 + Math.floor(time.nanoseconds / 1e6)))],
  ['UnixNano', (time) => constant(BigInt(time.seconds) * 1_000_000_000n + BigInt(time.nanoseconds))],
  ['UTC', (time) => constant(new GoTime(time.seconds, time.nanoseconds))],
  ['String', (time) => constant(time.toString())],
  ['Month', (time) => constant(time.format('January'))],
  ['Weekday', (time) => constant(time.format('Monday'))],
  ['Year', partOf('2006')],
  ['YearDay', partOf('002')],
  ['Day', partOf('2')],
  ['Hour', partOf('15')],
  ['Minute', partOf('4')],
  ['Second', partOf('5')],
  ['AddDate', (time) => ({ takes: [3, 3], call: (amounts) => addDate(time, amounts) })],
]);

function addDate(time: GoTime, [years, months, days]: Value[]) {
  const moved = time.addDate(asInt(years), asInt(months), asInt(days));
  if (Number.isNaN(moved.seconds)) throw new ActionError('the date is out of range');
  return moved;
}

export function methodOf(time: GoTime, name: string): TemplateFunction {
  const method = TIME_METHODS.get(name);
  if (method) return method(time);
  throw new ActionError(`a time has no .${name}`, `It has ${[...TIME_METHODS.keys()].join(', ')}.`);
}
