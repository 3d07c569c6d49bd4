// summary.json. It refers to entries by their stable ids; `withPositions` adds today's `seq`.
import * as z from 'zod';
import { isObject, tryParseJson } from '../../../base/json.js';

export const OUTCOMES = ['success', 'partial', 'failed'] as const;
export const MOMENT_TYPES = ['question', 'insight', 'decision', 'breakthrough', 'synthesis'] as const;
/** Strongest first. */
export const PLAN_MARKERS = ['is_plan', 'final_plan', 'implementation_plan', 'plan', 'last_message'] as const;

/** How the main conversation stands at its last entry. */
const ENDINGS = ['answered', 'planned', 'unanswered', 'interrupted', 'error', 'mid_turn'] as const;

const count = z.int().min(0);
const texts = z.array(z.string()).default([]);
const optionalText = z.string().nullable().default(null);

const chapterSchema = z.looseObject({
  id: count,
  title: z.string(),
  /** The start of the prompt that opens it. */
  prompt: optionalText,
  start_id: z.string(),
  end_id: z.string(),
  tool_counts: z.record(z.string(), count),
  total_tools: count,
  has_edits: z.boolean(),
});

const workSchema = z.looseObject({
  tool_calls: count,
  failed_tool_calls: count,
  files_changed: count,
  tokens: z.object({ input: count, output: count, cache_read: count, cache_creation: count }),
});

const summarySchema = z.looseObject({
  title: z.string(),
  summary: z.string(),
  /** Null while all of it is computed. Otherwise `fields` are an agent's or person's, and are never recomputed. */
  written: z.looseObject({ at: z.iso.datetime(), by: z.string(), fields: texts }).nullable().default(null),
  outcome: z.enum(OUTCOMES).nullable().default(null),
  key_actions: texts,
  topics_found: texts,
  chapter_titles: texts,
  aha_moments: z
    .array(
      z.looseObject({
        entry_id: z.string(),
        role: z.string(),
        type: z.enum(MOMENT_TYPES),
        highlight: z.string(),
        why: z.string(),
      }),
    )
    .default([]),
  sageox_insights: z
    .array(
      z.looseObject({ entry_id: z.string(), topic: z.string(), insight: z.string(), impact: z.string() }),
    )
    .default([]),
  quality_score: z.number().min(0).max(1).nullable().default(null),
  score_reason: optionalText,
  chapters: z.array(chapterSchema).default([]),
  files_changed: z.array(z.looseObject({ path: z.string(), added: count, removed: count })).default([]),
  final_plan: optionalText,
  /** How the computed plan was recognised. `last_message` means that nothing was marked as a plan. */
  plan_marker: z.enum(PLAN_MARKERS).nullable().default(null),
  /** The person turned the computed plan down, and accepted none. */
  plan_declined: z.boolean().default(false),
  diagrams: texts,
  subagents: z
    .array(workSchema.extend({ id: z.string(), type: optionalText, description: optionalText }))
    .default([]),
  subagent_totals: workSchema.extend({ count }).nullable().default(null),
  ending: z.enum(ENDINGS).nullable().default(null),
  /** The start of the last answer, as plain words. */
  last_answer: optionalText,
  /** What the agent's last list of tasks had yet to do. */
  open_todos: texts,
  /** The commits that git reported making, by their short ids. */
  commits: z.array(z.looseObject({ commit: z.string(), subject: z.string(), at: optionalText })).default([]),
});

export type Summary = z.output<typeof summarySchema>;
export type Chapter = Summary['chapters'][number];
export type SubagentWork = z.output<typeof workSchema>;

/** Every field that `fields` leaves out gets its empty value. */
export const completeSummary = (fields: z.input<typeof summarySchema>): Summary =>
  summarySchema.parse(fields);

export function parseSummary(json: string | undefined): { summary: Summary } | { problem: string } {
  const value = json === undefined ? undefined : tryParseJson(json);
  if (value === undefined) return { problem: json === undefined ? 'it is missing' : 'it is not JSON' };
  const parsed = summarySchema.safeParse(value);
  if (parsed.success) return { summary: parsed.data };
  return {
    problem: parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '),
  };
}

/** Adds each entry's position in the main conversation, which is null for an entry that is not there. */
export function withPositions(summary: Summary, seqOf: ReadonlyMap<string, number>) {
  const at = (id: string) => seqOf.get(id) ?? null;
  return {
    ...summary,
    chapters: summary.chapters.map((each) => ({
      ...each,
      start_seq: at(each.start_id),
      end_seq: at(each.end_id),
    })),
    aha_moments: summary.aha_moments.map((each) => ({ ...each, seq: at(each.entry_id) })),
    sageox_insights: summary.sageox_insights.map((each) => ({ ...each, seq: at(each.entry_id) })),
  };
}

/** The plan, unless it is only the last answer standing in for one. */
export const statedPlan = ({ final_plan, plan_marker, written }: Summary) =>
  plan_marker !== 'last_message' || written?.fields.includes('final_plan') ? final_plan : null;

export const planTitle = ({ plan_declined, written }: Summary) =>
  plan_declined && !written?.fields.includes('final_plan') ? 'Declined plan' : 'Plan';

/** A computed text quotes prompts, so it is no Markdown. */
export const hasWrittenText = ({ written }: Summary) => written?.fields.includes('summary') === true;

/** What an agent or person wrote, for the search index. A computed summary only repeats the session. */
export function searchableText(summary: Summary) {
  const moments = summary.aha_moments.flatMap(({ highlight, why }) => [highlight, why]);
  const insights = summary.sageox_insights.flatMap(({ topic, insight, impact }) => [topic, insight, impact]);
  const { title, key_actions, topics_found, chapter_titles, written } = summary;
  const plan = written?.fields.includes('final_plan') ? [summary.final_plan] : [];
  const rest = [
    summary.summary,
    ...key_actions,
    ...topics_found,
    ...chapter_titles,
    ...moments,
    ...insights,
    ...plan,
  ];
  return [title, ...(written ? rest : [])].join('\n');
}

/** Fields whose values are ids, times or fixed words. */
const STRUCTURE = new Set([
  'start_id',
  'end_id',
  'entry_id',
  'id',
  'at',
  'fields',
  'outcome',
  'plan_marker',
  'ending',
  'commit',
]);

/** A copy with each free text changed. A broad redaction rule must not make the rest unreadable. */
export function mapTexts(value: unknown, change: (text: string) => unknown, within = ''): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change, within));
  if (!isObject(value)) return value;
  const isKept = (key: string) => STRUCTURE.has(key) || (within === 'aha_moments' && key === 'type');
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [key, isKept(key) ? field : mapTexts(field, change, key)]),
  );
}
