import * as z from 'zod';
import { DaybookError } from '../../../base/errors.js';
import { isObject, type JsonObject, tryParseJson } from '../../../base/json.js';
import { MAX_HISTORY_LINE_BYTES, MB } from '../../../base/limits.js';
import { withoutCodeFence } from '../../../base/text/code-fence.js';
import { plural } from '../../../base/text/format.js';
import type { SourceRecord } from '../../../transcripts/types.js';

const MOST_LISTED = 50;
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:?\d\d)?)?$/i;

function isTime(text: string) {
  const day = TIME.exec(text)?.[1];
  return day !== undefined && !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day);
}

// No message quotes a value, which may be a secret.
const expected = (what: string) => ({
  error: ({ input }: { input?: unknown }) => (input === undefined ? 'is missing' : `must be ${what}`),
});
const text = z.string(expected('a string'));
const required = text.regex(/\S/, 'must not be empty');
const time = text
  .refine((value) => value === '' || isTime(value), 'must be a time such as 2026-05-04T09:30:00Z')
  .nullish();

const metaSchema = z.looseObject({
  schema_version: z.literal(['1', 1], expected('"1", the only version that this Daybook reads')),
  source: required,
  agent_id: required,
  captured_at: time,
  started_at: time,
  session_id: text.nullish(),
  agent_type: text.nullish(),
  session_title: text.nullish(),
  username: text.nullish(),
  message_count: z.int(expected('a whole number')).min(0, 'must not be negative').nullish(),
  time_range: z
    .looseObject({ earliest: time, latest: time }, expected('an object with earliest and latest'))
    .nullish(),
});

const entrySchema = z.looseObject({
  seq: z.int(expected('a whole number')).positive('must be 1 or more'),
  type: z.enum(['user', 'assistant', 'system', 'tool'], expected('user, assistant, system or tool')),
  content: required,
  ts: time,
  source: text.nullish(),
  tool_name: text.nullish(),
  tool_input: text.nullish(),
  tool_output: text.nullish(),
  summary: text.nullish(),
  is_plan: z.boolean(expected('true or false')).nullish(),
});

export interface History {
  meta: JsonObject;
  entries: SourceRecord[];
}

interface Problem {
  line: number;
  message: string;
}

const problemsIn = (schema: z.ZodType, value: unknown, prefix = '') =>
  schema
    .safeParse(value)
    .error?.issues.map(({ path, message }) => `"${prefix}${path.join('.')}" ${message}`) ?? [];

function parseLine(line: string): JsonObject | string {
  if (Buffer.byteLength(line) > MAX_HISTORY_LINE_BYTES)
    return `the line is longer than the limit of ${MAX_HISTORY_LINE_BYTES / MB} MiB`;
  const value = tryParseJson(line);
  return isObject(value) ? value : `the line is not ${value === undefined ? 'valid JSON' : 'a JSON object'}`;
}

/** Takes a history's lines in order, and says what is wrong with each. */
class HistoryChecker {
  meta: JsonObject | undefined;
  readonly entries: SourceRecord[] = [];
  #lines = 0;
  #previous: { seq: number; line: number } | undefined;

  take(line: string, number: number): string[] {
    const isFirst = this.#lines++ === 0;
    const value = parseLine(line);
    if (typeof value === 'string') return [value];
    const isEntry = 'seq' in value || 'content' in value;
    if (!isFirst)
      return '_meta' in value && !isEntry
        ? ['only the first line may be metadata']
        : this.#takeEntry({ line, value }, number);
    if (isEntry && !('_meta' in value || 'schema_version' in value)) {
      return [
        'the metadata line is missing: it must come first',
        ...this.#takeEntry({ line, value }, number),
      ];
    }
    const meta = '_meta' in value ? value._meta : value;
    if (!isObject(meta)) return ['"_meta" must be an object'];
    this.meta = meta;
    return problemsIn(metaSchema, meta, '_meta.');
  }

  #takeEntry(record: SourceRecord, line: number) {
    const problems = problemsIn(entrySchema, record.value);
    const { seq } = record.value;
    if (typeof seq === 'number') {
      const previous = this.#previous;
      if (previous && seq <= previous.seq)
        problems.push(`"seq" must rise, but ${seq} follows ${previous.seq} on line ${previous.line}`);
      this.#previous = { seq, line };
    }
    this.entries.push(record);
    return problems;
  }
}

function invalid(name: string, problems: Problem[]) {
  const listed = problems.slice(0, MOST_LISTED);
  const more =
    problems.length > listed.length
      ? [`… and more. These are the first ${plural(listed.length, 'problem')}.`]
      : [];
  return new DaybookError('invalid-history', {
    message: [...listed.map(({ line, message }) => `${name}: line ${line}: ${message}.`), ...more].join('\n'),
    fix: 'Correct those lines; nothing was stored. Write one JSON object a line: first {"_meta":{"schema_version":"1","source":"agent_reconstruction","agent_id":"…"}}, then entries such as {"seq":1,"type":"user","content":"…"}.',
    data: { problems: listed },
  });
}

/** One invalid line rejects the whole input, with an error that names the line of each problem. */
export function parseHistory(name: string, input: string): History {
  const checker = new HistoryChecker();
  const problems: Problem[] = [];
  for (const [at, written] of withoutCodeFence(input)
    .split(/\r\n?|\n/)
    .entries()) {
    // Trimming also drops the byte-order mark of a file that was appended to another.
    const line = written.trim();
    if (line) problems.push(...checker.take(line, at + 1).map((message) => ({ line: at + 1, message })));
    if (problems.length > MOST_LISTED) break;
  }
  const { meta, entries } = checker;
  if (problems.length > 0) throw invalid(name, problems);
  if (meta && entries.length > 0) return { meta, entries };
  throw invalid(name, [
    { line: 1, message: meta ? 'at least one entry must follow the metadata' : 'the input is empty' },
  ]);
}
