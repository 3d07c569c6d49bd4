// What an agent or person hands to `push-summary`.
import * as z from 'zod';
import { DaybookError } from '../../../base/errors.js';
import { isObject, tryParseJson } from '../../../base/json.js';
import { MAX_SUMMARY_BYTES, MB } from '../../../base/limits.js';
import { oneLine } from '../../../base/text/clip.js';
import { splitFences } from './fences.js';
import { MOMENT_TYPES, OUTCOMES, type Summary } from './summary.js';

const LONGEST_TITLE = 200;

const expected = (what: string) => ({
  error: ({ input }: { input?: unknown }) => (input === undefined ? 'is missing' : `must be ${what}`),
});
const text = z.string(expected('a string')).trim();
const required = text.min(1, 'must not be empty');
const optional = text.nullish().transform((value) => value ?? '');
const listOf = <Item extends z.ZodType>(item: Item) => z.array(item, expected('a list')).nullish();
const SCORE = 'must be from 0 to 1';

function answerSchema(entries: readonly { id: string; type: string }[]) {
  const range = `must be an entry's number, from 1 to ${entries.length}`;
  const seq = z.int(expected("an entry's number")).min(1, range).max(entries.length, range);
  const moment = z.object(
    {
      seq,
      role: optional,
      type: z.enum(MOMENT_TYPES, expected(`one of ${MOMENT_TYPES.join(', ')}`)),
      highlight: required,
      why: optional,
    },
    expected('an object'),
  );
  const insight = z.object(
    { seq, topic: optional, insight: required, impact: optional },
    expected('an object'),
  );
  // Positions shift when records are added, and ids do not.
  const anchored = <Item extends { seq: number }>({ seq, ...item }: Item) => ({
    entry_id: entries[seq - 1]?.id ?? '',
    ...item,
  });
  return z.object({
    title: required.max(LONGEST_TITLE, `must be at most ${LONGEST_TITLE} characters`).transform(oneLine),
    summary: required,
    outcome: z.enum(OUTCOMES, expected(`one of ${OUTCOMES.join(', ')}`)).nullish(),
    key_actions: listOf(required),
    topics_found: listOf(required),
    chapter_titles: listOf(text),
    aha_moments: listOf(
      moment.transform((each) =>
        anchored({ ...each, role: each.role || (entries[each.seq - 1]?.type ?? '') }),
      ),
    ),
    sageox_insights: listOf(insight.transform(anchored)),
    final_plan: text.nullish().transform((plan) => plan || undefined),
    diagrams: listOf(required).transform((diagrams) => (diagrams?.length ? diagrams : undefined)),
    quality_score: z.number(expected('a number from 0 to 1')).min(0, SCORE).max(1, SCORE).nullish(),
    score_reason: text.nullish(),
  });
}

const invalid = (name: string, problems: string[]) =>
  new DaybookError('invalid-summary', {
    message: problems.map((problem) => `${name}: ${problem}.`).join('\n'),
    fix: 'Correct it and push again; nothing was stored. `daybook session summarize NAME --prompt` lists the fields.',
    data: { problems },
  });

/** The written fields of a summary. Computed ones, such as `files_changed`, are ignored. */
export function parseAnswer(
  name: string,
  input: string,
  entries: readonly { id: string; type: string }[],
): Partial<Summary> {
  if (Buffer.byteLength(input) > MAX_SUMMARY_BYTES)
    throw invalid(name, [`a summary is limited to ${MAX_SUMMARY_BYTES / MB} MB`]);
  // Models like to put their answer in a fence.
  const fenced = splitFences(input).find(({ language }) => language === 'json' || language === '');
  const value = tryParseJson(input.trim()) ?? tryParseJson(fenced?.text ?? '');
  if (!isObject(value))
    throw invalid(name, [value === undefined ? 'it is not valid JSON' : 'it must be one JSON object']);
  const { data, error } = answerSchema(entries).safeParse(value);
  if (error)
    throw invalid(
      name,
      error.issues.map(({ path, message }) => `"${path.join('.')}" ${message}`),
    );
  return Object.fromEntries(
    Object.entries(data).filter(([, field]) => field !== undefined && field !== null),
  );
}

/** `stored` with what `by` wrote in place of any earlier writing, and later than it even if a clock is wrong. */
export function withWriting(stored: Summary, fields: Partial<Summary>, by: string): Summary {
  const at = new Date(
    Math.max(Date.now(), stored.written ? Date.parse(stored.written.at) + 1 : 0),
  ).toISOString();
  return { ...stored, ...fields, written: { at, by, fields: Object.keys(fields) } };
}
