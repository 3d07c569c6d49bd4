// The figures that lead the overview and the costs.
import { type Cost, describeMarks, formatCost, sumCosts } from '../../store/base/text/cost.js';
import type { ListedSession } from '../../store/queries/sessions.js';
import { stats } from '../../store/queries/stats.js';
import type { Site } from '../page.js';
import type { Clock } from '../text/clock.js';
import { addDays, daysBetween } from '../text/days.js';
import { lastDays, type Range } from './chart.js';
import { type Fact, percentile } from './elements.js';

/** Periods end on the last day with a session, never today: a page must not depend on when it was built. */
export function activeRange(sessions: readonly ListedSession[], clock: Clock): Range | undefined {
  const last = sessions.reduce((latest, { ended_at }) => (ended_at > latest ? ended_at : latest), '');
  return last ? { since: clock.day(sessions.at(-1)?.started_at), until: clock.day(last) } : undefined;
}

export function activeIn(sessions: readonly ListedSession[], { since, until }: Range, clock: Clock) {
  // No zone is more than a day from UTC, and comparing text is far quicker than finding a day.
  const near = sessions.filter(({ ended_at }) => ended_at >= addDays(since, -1));
  return near.filter(
    ({ started_at, ended_at }) => clock.day(ended_at) >= since && clock.day(started_at) <= until,
  );
}

/** The spend of `range` against that of as many days before it. */
export async function changeFact({ ledger, clock }: Site, range: Range, label: string): Promise<Fact> {
  const days = daysBetween(range.since, range.until) + 1;
  const spendIn = (range: Range) => stats(ledger, { ...range, timezone: clock.timezone });
  const now = await spendIn(range);
  const before = await spendIn(lastDays(days, addDays(range.since, -1)));
  if (!before.cost_usd || now.cost_usd === null)
    return { label, text: '–', note: `no spend in the ${days} days before` };
  const change = Math.round((now.cost_usd / before.cost_usd - 1) * 100);
  // What either period leaves out could move the change either way.
  const isExact = !describeMarks(sumCosts([now, before]));
  const text = `${isExact ? '' : '~'}${change < 0 ? '−' : '+'}${Math.abs(change)}%`;
  return { label, text, note: `from ${formatCost(before)} in the ${days} days before` };
}

export function typicalFact(sessions: readonly ListedSession[]): Fact {
  const costs = sessions.flatMap(({ cost_usd }) => cost_usd ?? []);
  const median = percentile(costs, 0.5) ?? null;
  const high = percentile(costs, 0.9) ?? null;
  const marks = sumCosts(sessions.filter(({ cost_usd }) => cost_usd !== null));
  return {
    label: 'Median session',
    text: formatCost({ ...marks, cost_usd: median }),
    note: high === null ? undefined : `90th percentile ${formatCost({ ...marks, cost_usd: high })}`,
  };
}

/** The note under a cost, which also says what its marks mean. */
export const withMarks = (note: string, cost: Cost) => [note, describeMarks(cost)].filter(Boolean).join(', ');
