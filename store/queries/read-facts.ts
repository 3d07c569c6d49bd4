// Reads from the session index the facts that totals/ adds up.
import type { Database } from '../base/database.js';
import { MEASURES, SLOT_MS } from '../records/sessions/session-index-schema.js';
import {
  isModel,
  isPerson,
  isProvider,
  sessionConditions,
  type SessionFilter,
  SESSIONS_WITH_PROJECTS,
} from './session-filter.js';
import { type TimeRange, readTimeRange } from './time-range.js';
import { type Field, UNCOMMITTED, UNKNOWN, type UsageFact } from './totals/facts.js';

const orUnknown = (value: string) => `coalesce(nullif(${value}, ''), '${UNKNOWN}')`;

export const COLUMNS: Record<Field, string> = {
  // SQLite knows no zones, so the day is found afterwards from the quarter hour.
  day: `a.time / ${SLOT_MS} * ${SLOT_MS}`,
  model: orUnknown('a.model'),
  provider: orUnknown('(SELECT provider FROM models WHERE model = a.model)'),
  agent: orUnknown('s.agent'),
  project: orUnknown('p.name'),
  // A call counts for the branch that it was made on. Where that is not known, its commit's or its session's stands in.
  branch: orUnknown('coalesce(a.branch, c.branch, s.branch)'),
  commit: `coalesce(c.sha, '${UNCOMMITTED}')`,
  checkpoint: `coalesce(c.id, '${UNCOMMITTED}')`,
  user: orUnknown('a.user'),
  session: 's.name',
};

/** Whether `readFacts` needs to know which commit each turn counts for. `withCredits` provides that. */
export const needsCredits = (fields: readonly Field[], { branch }: SessionFilter) =>
  branch !== undefined || fields.some((field) => ['commit', 'checkpoint', 'branch'].includes(field));

const callConditions = (filter: SessionFilter, { from, to }: Pick<TimeRange, 'from' | 'to'>) =>
  sessionConditions(filter)
    .add(isPerson(COLUMNS.user), filter.user)
    .add(`${COLUMNS.branch} = ?`, filter.branch)
    .add(isModel(COLUMNS.model), filter.model)
    .add(`${isProvider('a.model')} OR ? = '${UNKNOWN}' AND ${COLUMNS.provider} = ?`, filter.provider)
    .add('a.time >= ?', from)
    .add('a.time < ?', to);

/** The end of a query over each prompt, tool call and model call that `readFacts` would sum, as the table `a`. */
export function chosenItems(filter: SessionFilter) {
  const { sql, values } = callConditions(filter, readTimeRange(filter));
  const from = `FROM ${SESSIONS_WITH_PROJECTS} JOIN items a ON a.credit = s.key
    LEFT JOIN credited c ON c.session = a.credit AND c.turn = a.turn WHERE ${sql}`;
  return { from, values };
}

type Row = Record<'keys' | 'amounts' | 'sessions' | 'unpriced', string>;

/** The calls in `range` that match the filter, summed as far as telling `fields` apart allows. */
export function readFacts(
  database: Database,
  filter: SessionFilter,
  { zone, from, to }: TimeRange,
  fields: readonly Field[],
): UsageFact[] {
  const where = callConditions(filter, { from, to });
  const hasCredits = database.get('SELECT 1 FROM credited LIMIT 1') !== undefined;
  const keys = fields.map((field) => COLUMNS[field]).join(', ');
  const sum = (table: string, condition = 'TRUE') =>
    database.all<Row>(
      `SELECT json_array(${keys}) AS keys, group_concat(DISTINCT s.short_id) AS sessions,
         json_array(${MEASURES.map((measure) => `total(a.${measure})`).join(', ')}) AS amounts,
         json_group_array(DISTINCT a.model) FILTER (WHERE a.unpriced_calls) AS unpriced
       FROM ${SESSIONS_WITH_PROJECTS} JOIN ${table} a ON a.credit = s.key
       LEFT JOIN credited c ON ${hasCredits && table === 'items' ? 'c.session = a.credit AND c.turn = a.turn' : 'FALSE'}
       WHERE ${where.sql} AND ${condition} ${keys ? `GROUP BY ${keys}` : 'HAVING count(*)'}`,
      ...where.values,
    );

  const fitsSlots = [from, to].every((time = 0) => time % SLOT_MS === 0);
  const isTimeless = from === undefined && to === undefined && !fields.includes('day');
  // A session that is nothing but a copy has no items, and is still a session.
  const rows =
    hasCredits || !fitsSlots
      ? [
          ...sum('items'),
          ...sum('activity', 's.prompts + s.tool_calls + s.model_calls + s.active_seconds = 0'),
        ]
      : sum(isTimeless ? 'totals' : 'activity');

  const days = new Map<string, string>();
  const dayOf = (slot: string) => days.get(slot) ?? days.set(slot, zone.dayOf(Number(slot))).get(slot);
  return rows.map((row) => {
    const fact: UsageFact = {
      amounts: new Float64Array(JSON.parse(row.amounts) as number[]),
      sessions: row.sessions.split(','),
      unpriced_models: JSON.parse(row.unpriced) as string[],
    };
    const values = JSON.parse(row.keys) as string[];
    for (const [at, field] of fields.entries())
      fact[field] = field === 'day' ? dayOf(values[at] ?? '') : values[at];
    return fact;
  });
}
