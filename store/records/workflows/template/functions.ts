import { tryParseJson } from '../../../base/json.js';
import { asInt, asText, joinWithinLimit, type TemplateFunction } from './arguments.js';
import { index, lengthOf, slice, truncate } from './collections.js';
import { equal, order } from './compare.js';
import { ActionError } from './error.js';
import { escapeHtml, escapeJs, escapeQuery, quoteJson } from './escape.js';
import { printAll, printValue, toJson } from './print.js';
import { printf } from './printf.js';
import { GoTime, RFC_3339 } from './time.js';
import { isTrue, type Value } from './value.js';

const taking = (fewest: number, most: number, call: (values: Value[]) => Value): TemplateFunction => ({
  takes: [fewest, most],
  call,
});
const ofOne = (call: (value: Value) => Value) => taking(1, 1, ([value = null]) => call(value));
const ofTwo = (call: (a: Value, b: Value) => Value) => taking(2, 2, ([a = null, b = null]) => call(a, b));
const ofText = (call: (text: string) => Value) => ofOne((value) => call(asText(value)));

const escaping = (escape: (text: string) => string) =>
  taking(0, Infinity, (values) => escape(printAll(values.map((value) => value ?? '<no value>'))));

const stoppingAt = (truth: boolean): TemplateFunction => ({
  ...taking(1, Infinity, (values) => values.at(-1) ?? null),
  stopsAt: (value) => isTrue(value) === truth,
});

/** Go maps one code point to one, so ß stays as it is. */
function changeCase(text: string, change: (text: string) => string) {
  return text.replace(/[A-Za-z]+|[^\0-\x7f]/gu, (part) => {
    const changed = part === 'İ' && change(part) !== part ? 'i' : change(part);
    return changed.length === part.length ? changed : part;
  });
}

function trim(text: string) {
  const isSpace = (at: number) => /\p{White_Space}/u.test(text.charAt(at));
  let start = 0;
  let end = text.length;
  while (isSpace(start)) start++;
  while (end > start && isSpace(end - 1)) end--;
  return text.slice(start, end);
}

const fromJson = ofText((text) => {
  const value = text === '' ? null : tryParseJson(text);
  if (value === undefined)
    throw new ActionError('the text is not JSON', 'Look at the value that it was given.');
  return value;
});

export const FUNCTIONS: ReadonlyMap<string, TemplateFunction> = new Map(
  Object.entries({
    and: stoppingAt(false),
    or: stoppingAt(true),
    not: ofOne((value) => !isTrue(value)),
    eq: taking(2, Infinity, ([first = null, ...others]) => others.some((other) => equal(first, other))),
    ne: ofTwo((a, b) => !equal(a, b)),
    lt: ofTwo((a, b) => order(a, b) < 0),
    le: ofTwo((a, b) => order(a, b) <= 0),
    gt: ofTwo((a, b) => order(a, b) > 0),
    ge: ofTwo((a, b) => order(a, b) >= 0),
    len: ofOne((value) => BigInt(lengthOf(value))),
    index: taking(1, Infinity, index),
    slice: taking(1, 4, slice),
    print: taking(0, Infinity, printAll),
    printf: taking(1, Infinity, ([format, ...values]) => printf(asText(format), values)),
    println: taking(
      0,
      Infinity,
      (values) => `${joinWithinLimit(values, (value, at) => (at ? ' ' : '') + printValue(value))}\n`,
    ),
    html: escaping(escapeHtml),
    js: escaping(escapeJs),
    urlquery: escaping(escapeQuery),
    upper: ofText((text) => changeCase(text, (part) => part.toUpperCase())),
    lower: ofText((text) => changeCase(text, (part) => part.toLowerCase())),
    trim: ofText(trim),
    truncate: ofTwo((limit, text) => truncate(asInt(limit), asText(text))),
    default: ofTwo((fallback, value) => (value === null || value === '' ? fallback : value)),
    toJSON: ofOne(toJson),
    toJson: ofOne(toJson),
    tojson: ofOne(toJson),
    fromJSON: fromJson,
    fromJson,
    fromjson: fromJson,
    jsonEscape: ofText((text) => quoteJson(text).slice(1, -1)),
    now: ofText((layout) => GoTime.parse(new Date().toISOString()).format(layout || RFC_3339)),
  }),
);
