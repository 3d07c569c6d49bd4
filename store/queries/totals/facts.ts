// Every total of usage is made here: by `stats`, by the site's build and in the browser. Nothing in this folder
// may therefore need Node.
import { MEASURES, type Measures } from '../../records/sessions/session-index-schema.js';
import { COST_MEASURES, costOfMeasures, figuresOf } from '../figures.js';
import { periodOf, type Unit, UNITS } from './periods.js';

export const GROUPINGS = [
  ...UNITS,
  'model',
  'provider',
  'agent',
  'project',
  'branch',
  'commit',
  'checkpoint',
  'user',
  'session',
] as const;
export type Grouping = (typeof GROUPINGS)[number];

/** What a fact can say of its calls. Weeks and months follow from the day. */
export type Field = Exclude<Grouping, 'week' | 'month'>;

/** The fields of the facts that the site ships. */
export const FACT_FIELDS = [
  'day',
  'session',
  'project',
  'user',
  'agent',
  'model',
  'provider',
  'branch',
  'commit',
] as const;

export const UNKNOWN = 'unknown';
export const UNCOMMITTED = 'uncommitted';

/** The sum of some calls that agree in each field that was asked for. */
export interface UsageFact extends Partial<Record<Field, string>> {
  /** In the order of `MEASURES`. A typed array is summed many times faster than named fields are. */
  amounts: Float64Array;
  /** The short ids of the sessions that made the calls. */
  sessions: readonly string[];
  unpriced_models: readonly string[];
}

export interface Group {
  /** One for each grouping. */
  keys: string[];
  facts: UsageFact[];
}

export const isUnit = (by: Grouping): by is Unit => UNITS.some((unit) => unit === by);

export const fieldOf = (by: Grouping): Field => (isUnit(by) ? 'day' : by);

export function sumOf(facts: readonly UsageFact[], measure: keyof Measures) {
  const position = MEASURES.indexOf(measure);
  let sum = 0;
  for (const { amounts } of facts) sum += amounts[position] ?? 0;
  return sum;
}

export function countSessions(facts: readonly UsageFact[]) {
  const sessions = new Set<string>();
  let last: readonly string[] | undefined;
  for (const fact of facts) {
    // One session's facts mostly follow each other, and share their list.
    if (fact.sessions !== last) for (const session of fact.sessions) sessions.add(session);
    last = fact.sessions;
  }
  return sessions.size;
}

/** Returns a function that sums these measures in one pass over the facts, and gives the sums in the same order. */
export function summing(measures: readonly (keyof Measures)[]) {
  const positions = measures.map((measure) => MEASURES.indexOf(measure));
  return (facts: readonly UsageFact[]) => {
    const sums = new Float64Array(positions.length);
    for (const { amounts } of facts)
      for (let at = 0; at < sums.length; at++)
        sums[at] = (sums[at] ?? 0) + (amounts[positions[at] ?? 0] ?? 0);
    return sums;
  };
}

const sumAll = summing(MEASURES);
const sumForCost = summing(COST_MEASURES);

export function totalOf(facts: readonly UsageFact[]) {
  const unpriced = new Set<string>();
  for (const fact of facts) for (const model of fact.unpriced_models) unpriced.add(model);
  const sums = sumAll(facts);
  const measures = Object.fromEntries(MEASURES.map((measure, at) => [measure, sums[at]])) as Measures;
  return { sessions: countSessions(facts), ...figuresOf(measures), unpriced_models: [...unpriced].sort() };
}

/** The cost that `totalOf` gives, with less work. */
export function costOfFacts(facts: readonly UsageFact[]) {
  const sums = sumForCost(facts);
  return costOfMeasures((measure) => sums[COST_MEASURES.indexOf(measure)] ?? 0);
}

export type Total = ReturnType<typeof totalOf>;

/** Periods come in the order of time, and all else costliest first. A second grouping divides each of the first. */
export function groupFacts(facts: readonly UsageFact[], [by, ...further]: readonly Grouping[]): Group[] {
  if (!by) return [];
  const groups = [...divide(facts, by)]
    .map(([key, facts]) => ({ key, facts, cost: isUnit(by) ? 0 : sumOf(facts, 'cost') }))
    .sort((a, b) => b.cost - a.cost || (a.key < b.key ? -1 : 1));
  if (further.length === 0) return groups.map(({ key, facts }) => ({ keys: [key], facts }));
  return groups.flatMap(({ key, facts }) =>
    groupFacts(facts, further).map((part) => ({ keys: [key, ...part.keys], facts: part.facts })),
  );
}

/** The facts of each group, by its key and in no particular order. */
export function divide(facts: readonly UsageFact[], by: Grouping) {
  const field = fieldOf(by);
  const byValue = new Map<string, UsageFact[]>();
  let lastValue: string | undefined;
  let same: UsageFact[] | undefined;
  for (const fact of facts) {
    const value = fact[field] ?? UNKNOWN;
    // Neighbours mostly agree, which saves looking the value up.
    if (value !== lastValue) same = byValue.get(value);
    lastValue = value;
    if (same) same.push(fact);
    else byValue.set(value, (same = [fact]));
  }
  if (!isUnit(by)) return byValue;
  const byPeriod = new Map<string, UsageFact[]>();
  for (const [day, ofDay] of byValue) {
    const period = periodOf(day, by);
    const same = byPeriod.get(period);
    if (same) for (const fact of ofDay) same.push(fact);
    else byPeriod.set(period, ofDay);
  }
  return byPeriod;
}
