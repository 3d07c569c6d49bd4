import * as z from 'zod';
import type { Database } from '../base/database.js';
import type { Zone } from '../base/zone.js';
import { withCredits } from '../records/checkpoints/credit.js';
import { loadPrices } from '../records/prices/load.js';
import { type Measures, SLOT_MS, SUMS } from '../records/sessions/session-index-schema.js';
import { addMeasures, figuresOf, noMeasures } from './figures.js';
import { defineQuery } from './query.js';
import { isModel, isProvider, sessionConditions, type SessionFilter, isPerson } from './session-filter.js';
import { sessionFilterInput, SESSIONS_WITH_PROJECTS } from './session-filter.js';
import { readTimeRange } from './time-range.js';

const DAY_MS = 86_400_000;

/** A period's name, from one of its days. A week goes by its Monday. */
const PERIODS = {
  day: (day: string) => day,
  week: (day: string) =>
    new Date(Date.parse(day) - ((new Date(day).getUTCDay() + 6) % 7) * DAY_MS).toISOString().slice(0, 10),
  month: (day: string) => day.slice(0, 7),
};

/** A call counts for the branch that it was made on. Where that is not known, its commit's or its session's stands in. */
const BRANCH = 'coalesce(a.branch, c.branch, s.branch)';
const COLUMNS = {
  model: 'a.model',
  agent: 's.agent',
  project: 'p.name',
  branch: BRANCH,
  commit: "coalesce(c.sha, 'uncommitted')",
  checkpoint: "coalesce(c.id, 'uncommitted')",
  user: 'a.user',
};

export const GROUPINGS = [
  'day',
  'week',
  'month',
  'model',
  'agent',
  'project',
  'branch',
  'commit',
  'checkpoint',
  'user',
] as const;
type Grouping = (typeof GROUPINGS)[number];

const isPeriod = (by?: Grouping): by is keyof typeof PERIODS => by !== undefined && by in PERIODS;

type Row = Measures & {
  key: string | number | null;
  part: string | null;
  sessions: string;
  unpriced: string;
};

class Tally {
  readonly #measures = noMeasures();
  readonly #sessions = new Set<string>();
  readonly #unpriced = new Set<string>();

  add(row: Row) {
    addMeasures(this.#measures, row);
    for (const session of row.sessions.split(',')) this.#sessions.add(session);
    for (const model of JSON.parse(row.unpriced) as string[]) this.#unpriced.add(model);
  }

  figures() {
    const unpriced_models = [...this.#unpriced].sort();
    return { sessions: this.#sessions.size, ...figuresOf(this.#measures), unpriced_models };
  }
}

export const stats = defineQuery({
  description:
    'Usage and spend: totals of sessions, prompts, tool calls, tokens and estimated cost, in all and by a grouping such as model, person or day.',
  input: z.object({ ...sessionFilterInput, by: z.enum(GROUPINGS).optional() }),
  async run(ledger, { by, ...filter }) {
    const prices = await loadPrices(ledger);
    return withCredits(
      ledger,
      ['commit', 'checkpoint', 'branch'].includes(by ?? '') || filter.branch !== undefined,
      (database) => {
        const { zone } = readTimeRange(filter);
        const total = new Tally();
        const tallies = new Map<string, Tally>();
        for (const row of sumActivity(database, filter, by)) {
          total.add(row);
          if (!by) continue;
          const key = keyOf(row, by, zone);
          tallies
            .set(key, tallies.get(key) ?? new Tally())
            .get(key)
            ?.add(row);
        }
        const groups = inKeyOrder(tallies).map(([key, tally]) => ({ key, ...tally.figures() }));
        if (!isPeriod(by)) groups.sort((a, b) => (b.cost_usd ?? 0) - (a.cost_usd ?? 0));
        return {
          ...total.figures(),
          prices_as_of: prices.asOf,
          by: by ?? null,
          timezone: isPeriod(by) ? zone.name : null,
          groups,
        };
      },
    );
  },
});

export const statsOverTime = defineQuery({
  description: 'The totals of each day, week or month, each split by model or by agent.',
  input: z.object({
    ...sessionFilterInput,
    by: z.enum(['day', 'week', 'month']),
    split: z.enum(['model', 'agent']),
  }),
  run: (ledger, { by, split, ...filter }) =>
    withCredits(ledger, filter.branch !== undefined, (database) => {
      const { zone } = readTimeRange(filter);
      const periods = new Map<string, { whole: Tally; parts: Map<string, Tally> }>();
      for (const row of sumActivity(database, filter, by, COLUMNS[split])) {
        const key = keyOf(row, by, zone);
        const name = row.part || 'unknown';
        const period = periods.get(key) ?? { whole: new Tally(), parts: new Map<string, Tally>() };
        const part = period.parts.get(name) ?? new Tally();
        for (const tally of [period.whole, part]) tally.add(row);
        period.parts.set(name, part);
        periods.set(key, period);
      }
      const groups = inKeyOrder(periods).map(([key, { whole, parts }]) => ({
        key,
        ...whole.figures(),
        parts: inKeyOrder(parts).map(([key, tally]) => ({ key, ...tally.figures() })),
      }));
      return { groups };
    }),
});

const inKeyOrder = <Value>(map: Map<string, Value>) => [...map].sort(([a], [b]) => (a < b ? -1 : 1));

const keyOf = ({ key }: Row, by: Grouping, zone: Zone) =>
  isPeriod(by) ? PERIODS[by](zone.dayOf(Number(key))) : String(key || 'unknown');

function sumActivity(
  database: Database,
  filter: SessionFilter,
  by: Grouping | undefined,
  part = 'NULL',
): Row[] {
  const { from, to } = readTimeRange(filter);
  const where = sessionConditions(filter)
    .add(isPerson('a.user'), filter.user)
    .add(`${BRANCH} = ?`, filter.branch)
    .add(isModel('a.model'), filter.model)
    .add(isProvider('a.model'), filter.provider)
    .add('a.time >= ?', from)
    .add('a.time < ?', to);
  const fitsSlots = [from, to].every((time = 0) => time % SLOT_MS === 0);
  const hasCredits = database.get('SELECT 1 FROM credited LIMIT 1') !== undefined;
  const isTimeless = from === undefined && to === undefined && !isPeriod(by);
  const source = hasCredits || !fitsSlots ? 'items' : isTimeless ? 'totals' : 'activity';
  const key = !by ? 'NULL' : isPeriod(by) ? `a.time / ${SLOT_MS} * ${SLOT_MS}` : COLUMNS[by];
  return database.all<Row>(
    `SELECT key, part, ${SUMS}, group_concat(DISTINCT short_id) AS sessions,
       json_group_array(DISTINCT model) FILTER (WHERE unpriced_calls) AS unpriced
     FROM (
       SELECT a.*, s.short_id, ${key} AS key, ${part} AS part
       FROM ${SESSIONS_WITH_PROJECTS} JOIN ${source} a ON a.credit = s.key
       LEFT JOIN credited c ON ${hasCredits ? 'c.session = a.credit AND c.turn = a.turn' : 'FALSE'}
       WHERE ${where.sql}
     ) ${by ? 'GROUP BY key, part' : 'HAVING count(*)'}`,
    ...where.values,
  );
}
