// The parts of a record that make it readable and countable. A team's broad rule, such as one for any six
// digits, must not alter them. Built-in rules apply to them like to anything else.
import type { JsonPath } from './types.js';

const FIELD_NAME =
  /^(type|subtype|role|message|messages|content|text|payload|data|info|usage|tokens|model|name|input|output|arguments|result|timestamp|ts|time|title|summary|project|agent|user|branch|status|path|version|format|cwd|id|uuid|hash|parent|(parent|leaf|session|request|agent|call|tool_use|run|workflow)_?(id|uuid)|(started|ended|created)_at|cache_(read|creation)|\w{0,30}(input|output|total)_?tokens)$/i;
const ID_FIELD = /(?:^|_)(?:id|uuid|hash|parent|commit)$|[a-z](?:Id|ID|Uuid)$/;
const ID =
  /^(?:[a-z]{1,12}[_:-]){0,2}(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{7,64})(?:[:#.]\w{1,12})?$|^(?:msg|req|toolu|srvtoolu|call|resp|ses|prt|rs|fc)_\w{1,80}$/;
const TIME_FIELD = /^(?:ts|timestamp|\w+_at|startTime|lastUpdated)$/;
const TIME = /^\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[-+]\d\d:\d\d)$/;
const KIND = /^(?:user|assistant|system|tool|text|thinking|message|tool_use|tool_result)$/;
/** Below these keys stands what a tool or workflow was given or returned, where an `id` may be anything. */
const CARGO = /^(?:(?:tool_)?(?:in|out)puts?|args|arguments|result|response|toolUseResult|body)$/;
const DEEPEST_FIELD = 8;

export const isFieldName = (key: string) => key.length <= 50 && FIELD_NAME.test(key);

/** Whether a string is, by its place and its shape, the id, time or kind of a record. */
export function isStructural(path: JsonPath, value: string) {
  const key = path.at(-1);
  if (typeof key !== 'string' || value.length > 120 || path.length > DEEPEST_FIELD) return false;
  const fits =
    (ID_FIELD.test(key) && ID.test(value)) ||
    (TIME_FIELD.test(key) && TIME.test(value)) ||
    ((key === 'type' || key === 'role') && KIND.test(value));
  return fits && !path.some((step) => typeof step === 'string' && CARGO.test(step));
}
