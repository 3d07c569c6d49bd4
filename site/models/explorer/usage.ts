// The facts that pages are totalled from, and the files in which browsers get them. The build and the browser both
// run the code in this folder, so none of it may need Node.
import { divide, FACT_FIELDS, UNKNOWN, type UsageFact } from '../../../store/queries/totals/facts.js';
import type { Days } from '../../../store/queries/totals/periods.js';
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
  titles: ReadonlyMap<string, string>;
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
  const named = [...values.session, ...values.commit].filter((name) => titles.has(name));
  return { values, titles: named.map((name) => [name, titles.get(name) ?? '']), rows };
}

const UNPRICED_CALLS = MEASURES.indexOf('unpriced_calls');

export function fromMonthFile({ values, titles, rows }: MonthFile): Facts {
  const shortIds = new Map(values.session.map((name) => [name, name.split('-').slice(-1)]));
  const facts = rows.map((row) => {
    const fact: UsageFact = { amounts: row.slice(FACT_FIELDS.length), sessions: [], unpriced_models: [] };
    for (const [at, field] of FACT_FIELDS.entries()) fact[field] = values[field][row[at] ?? 0];
    fact.sessions = shortIds.get(fact.session ?? '') ?? [];
    if (fact.amounts[UNPRICED_CALLS]) fact.unpriced_models = [fact.model ?? UNKNOWN];
    return fact;
  });
  return { facts, titles: new Map(titles) };
}

export const joinFacts = (months: readonly Facts[]): Facts => ({
  facts: ([] as UsageFact[]).concat(...months.map(({ facts }) => facts)),
  titles: new Map(months.flatMap(({ titles }) => [...titles])),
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
