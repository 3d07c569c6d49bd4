// A period against the one before it.
import { NANO } from '../../base/money.js';
import { type Cost, describeMarks, sumCosts } from '../../base/text/cost.js';
import { formatUsd } from '../../base/text/format.js';
import { type Group, groupFacts, type Grouping, isUnit, sumOf, type UsageFact } from './facts.js';

export interface ComparedGroup extends Group {
  /** The same group's facts in the period before. */
  before: UsageFact[];
}

/** Where to look for what moved, when no grouping is asked for. */
export const USUAL_MOVERS = ['project', 'user', 'model', 'agent', 'branch'] as const;

const MOST_MOVERS = 5;

export const changeOf = ({ facts, before }: Pick<ComparedGroup, 'facts' | 'before'>) =>
  (sumOf(facts, 'cost') - sumOf(before, 'cost')) / NANO;

/** A day, week or month has nothing of its own in the period before. */
export const isComparable = (by: readonly Grouping[]) => by.length > 0 && !by.some(isUnit);

/** The groups that only the period before has come last, so that the changes add up to that of the total. */
export function compareGroups(
  facts: readonly UsageFact[],
  before: readonly UsageFact[],
  by: readonly Grouping[],
): ComparedGroup[] {
  const earlier = new Map(groupFacts(before, by).map((group) => [group.keys.join('\0'), group]));
  const current = groupFacts(facts, by).map(({ keys, facts }) => {
    const id = keys.join('\0');
    const before = earlier.get(id)?.facts ?? [];
    earlier.delete(id);
    return { keys, facts, before };
  });
  return [
    ...current,
    ...[...earlier.values()].map(({ keys, facts }) => ({ keys, facts: [], before: facts })),
  ];
}

function largestChanges<Compared extends ComparedGroup>(groups: Compared[], count: number) {
  return groups
    .map((group) => ({ group, size: Math.abs(changeOf(group)) }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size)
    .slice(0, count)
    .map(({ group }) => group);
}

/** The groups whose cost changed most. Without a grouping, these are the one project, person and so on that did. */
export function moversOf(
  facts: readonly UsageFact[],
  before: readonly UsageFact[],
  asked: readonly Grouping[],
) {
  const groupsBy = (by: readonly Grouping[]) =>
    compareGroups(facts, before, by).map(({ keys, facts, before }) => ({ by, keys, facts, before }));
  const named = asked.filter((by) => !isUnit(by));
  if (named.length > 0) return largestChanges(groupsBy(named), MOST_MOVERS);
  // The only agent, say, moved just as the total did, which explains nothing.
  const divided = USUAL_MOVERS.map((by) => groupsBy([by])).filter((groups) => groups.length > 1);
  return largestChanges(
    divided.flatMap((groups) => largestChanges(groups, 1)),
    MOST_MOVERS,
  );
}

/** What either period leaves out could move a change either way. */
const markOf = (now: Cost, before: Cost) => (describeMarks(sumCosts([now, before])) ? '~ ' : '');

/** Such as +$1.20 or ~ −$0.40. */
export function formatChange(now: Cost, before: Cost) {
  if (now.cost_usd === null || before.cost_usd === null) return 'unpriced';
  const change = now.cost_usd - before.cost_usd;
  return `${markOf(now, before)}${change < 0 ? '−' : change > 0 ? '+' : ''}${formatUsd(Math.abs(change))}`;
}

/** Such as +12%. Undefined if there is nothing to measure it against. */
export function formatPercentChange(now: Cost, before: Cost) {
  if (!before.cost_usd || now.cost_usd === null) return undefined;
  const change = Math.round((now.cost_usd / before.cost_usd - 1) * 100);
  return `${markOf(now, before)}${change < 0 ? '−' : '+'}${Math.abs(change)}%`;
}
