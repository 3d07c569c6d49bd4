// Facts as the totals and groups that `stats` answers with.
import { changeOf, compareGroups, type ComparedGroup, isComparable } from './compare.js';
import { type Group, groupFacts, type Grouping, type Total, totalOf, type UsageFact } from './facts.js';

export type ComparedTotal = Total & {
  /** The same figures for the period before. */
  previous?: Total;
  /** Null if either period is unpriced. */
  change_usd?: number | null;
};

export type GroupWithAnyBefore = Group & Partial<ComparedGroup>;

export function comparedTotalOf(facts: UsageFact[], before: UsageFact[] | undefined): ComparedTotal {
  const total = totalOf(facts);
  if (!before) return total;
  const previous = totalOf(before);
  const isPriced = total.cost_usd !== null && previous.cost_usd !== null;
  return { ...total, previous, change_usd: isPriced ? changeOf({ facts, before }) : null };
}

export const groupsOf = (
  facts: UsageFact[],
  before: UsageFact[] | undefined,
  by: readonly Grouping[],
): GroupWithAnyBefore[] =>
  before && isComparable(by) ? compareGroups(facts, before, by) : groupFacts(facts, by);

export type ReportedGroup = ComparedTotal & {
  /** Two keys are joined with a slash. */
  key: string;
  keys: string[];
  /** The session's, where one of the groupings is by session. */
  title?: string;
};

export type Titles = Pick<ReadonlyMap<string, string>, 'get'>;

export function reportGroup(
  { keys, facts, before }: GroupWithAnyBefore,
  by: readonly Grouping[],
  titles: Titles,
): ReportedGroup {
  const session = keys[by.indexOf('session')];
  const title = session === undefined ? {} : { title: titles.get(session) ?? '' };
  return { key: keys.join(' / '), keys, ...title, ...comparedTotalOf(facts, before) };
}
