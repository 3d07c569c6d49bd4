// The facts that pages are totalled from, and the files in which browsers get them. The build and the browser both
// run the code in this folder, so none of it may need Node.
import { divide, FACT_FIELDS, UNKNOWN, type UsageFact } from '../../../store/queries/totals/facts.js';
import type { Days } from '../../../store/queries/totals/periods.js';
import type { Titles } from '../../../store/queries/totals/report.js';
import { MEASURES } from '../../../store/records/sessions/session-index-schema.js';
import type { ProfileSlice } from './profile-file.js';

/** What is known before any month is loaded. */
export interface UsageIndex {
  /** The first and last day with any call. Periods end on that day and not today, so that no page depends on when it was built. */
  days: Days;
  /** The revision of each month's file, oldest first. */
  months: Record<string, string>;
  timezone: string;
  pricesAsOf: string;
}

export interface Facts {
  facts: UsageFact[];
  /** Sessions' titles by their names, and commits' subjects by their hashes. */
  titles: Titles;
}

export interface Usage extends Facts {
  index: UsageIndex;
  /** Loaded only for a question that shows the profile. */
  profile?: ProfileSlice[];
}

export interface MonthFile {
  /** Each value is written once. */
  values: Record<(typeof FACT_FIELDS)[number], string[]>;
  titles: [name: string, title: string][];
  /** For each fact, the position of its value in each of `FACT_FIELDS`, and then its amounts. */
  rows: number[][];
}

export function toMonthFile({ facts, titles }: Facts): MonthFile {
  const positions = FACT_FIELDS.map(() => new Map<string, number>());
  const rows = facts.map((fact) => [
    ...FACT_FIELDS.map((field, at) => {
      const known = positions[at] ?? new Map<string, number>();
      const value = fact[field] ?? UNKNOWN;
      return known.get(value) ?? known.set(value, known.size).size - 1;
    }),
    ...fact.amounts,
  ]);
  const entries = FACT_FIELDS.map((field, at) => [field, [...(positions[at]?.keys() ?? [])]]);
  const values = Object.fromEntries(entries) as MonthFile['values'];
  const named = [...values.session, ...values.commit].filter((name) => titles.get(name) !== undefined);
  return { values, titles: named.map((name) => [name, titles.get(name) ?? '']), rows };
}

const NONE: readonly string[] = [];
const UNPRICED_CALLS = MEASURES.indexOf('unpriced_calls');

export function fromMonthFile({ values, titles, rows }: MonthFile): Facts {
  const shortIds = new Map(values.session.map((name) => [name, name.split('-').slice(-1)]));
  // Amounts that lie together in memory are summed faster.
  const all = new Float64Array(rows.length * MEASURES.length);
  const facts = rows.map((row, number) => {
    const amounts = all.subarray(number * MEASURES.length, (number + 1) * MEASURES.length);
    amounts.set(row.slice(FACT_FIELDS.length));
    const valueOf = (field: keyof typeof values) =>
      values[field][row[FACT_FIELDS.indexOf(field)] ?? 0] ?? UNKNOWN;
    // Fields that an object is made with are read faster than those that are added to it.
    return {
      day: valueOf('day'),
      session: valueOf('session'),
      project: valueOf('project'),
      user: valueOf('user'),
      agent: valueOf('agent'),
      model: valueOf('model'),
      provider: valueOf('provider'),
      branch: valueOf('branch'),
      commit: valueOf('commit'),
      amounts,
      sessions: shortIds.get(valueOf('session')) ?? NONE,
      unpriced_models: amounts[UNPRICED_CALLS] ? [valueOf('model')] : NONE,
    };
  });
  return { facts, titles: new Map(titles) };
}

export const joinFacts = (months: readonly Facts[]): Facts => ({
  facts: ([] as UsageFact[]).concat(...months.map(({ facts }) => facts)),
  // Only a few titles are shown, and gathering them all would take as long as a total.
  titles: { get: (name) => months.find(({ titles }) => titles.get(name) !== undefined)?.titles.get(name) },
});

export function daysSpanned(facts: readonly UsageFact[]): Days {
  const days = [...divide(facts, 'day').keys()].sort();
  return { since: days[0] ?? '', until: days.at(-1) ?? '' };
}

/** For the page of one project or person, which spans only their days and so does not change with others' work. */
export const usageWithin = ({ titles, index }: Usage, facts: UsageFact[]): Usage => ({
  facts,
  titles,
  index: { ...index, days: daysSpanned(facts) },
});
