// A cost as every view shows it: with a mark where it is not the whole, or not exact.
import { formatUsd } from './format.js';

export interface Cost {
  /** Null when nothing in it has a price. */
  cost_usd: number | null;
  /** It leaves something out, so the true cost is higher. */
  cost_incomplete: boolean;
  /** It rests on rounded counts or on a guess, so the true cost may be higher or lower. */
  cost_approximate: boolean;
}

/** The fields that must go wherever `cost_usd` does. */
export const costOf = ({ cost_usd, cost_incomplete, cost_approximate }: Cost): Cost => ({
  cost_usd,
  cost_incomplete,
  cost_approximate,
});

export function sumCosts(costs: readonly Cost[]): Cost {
  const total = costs.reduce((sum, { cost_usd }) => sum + (cost_usd ?? 0), 0);
  return {
    cost_usd: total === 0 && costs.some(({ cost_usd }) => cost_usd === null) ? null : total,
    cost_incomplete: costs.some(({ cost_incomplete }) => cost_incomplete),
    cost_approximate: costs.some(({ cost_approximate }) => cost_approximate),
  };
}

/** $1.20, or $1.20+ if it is incomplete, and ~$1.20 if it is approximate. */
export function formatCost({ cost_usd, cost_incomplete, cost_approximate }: Cost) {
  if (cost_usd === null) return 'unpriced';
  // "Less than a cent, and more" would say nothing.
  const amount = formatUsd(cost_incomplete && cost_usd < 0.005 ? 0 : cost_usd);
  return `${cost_approximate ? '~' : ''}${amount}${cost_incomplete ? '+' : ''}`;
}

/** What the marks mean, in a word or two. */
export const describeMarks = ({ cost_usd, cost_incomplete, cost_approximate }: Cost) =>
  cost_usd === null
    ? ''
    : [cost_approximate && 'approximate', cost_incomplete && 'incomplete'].filter(Boolean).join(' and ');

/** A key to the marks in a list whose total is `cost`. Empty if it has none. */
export function explainMarks({ cost_usd, cost_incomplete, cost_approximate }: Cost) {
  const keys = [cost_incomplete && '+ leaves something out', cost_approximate && '~ is approximate'].filter(
    Boolean,
  );
  return cost_usd !== null && keys.length > 0 ? `A cost with ${keys.join(', and one with ')}.` : '';
}

/** For a cost that stands alone, with no key near it: $1.20+ (incomplete). */
export function spellOutCost(cost: Cost) {
  const marks = describeMarks(cost);
  return formatCost(cost) + (marks && ` (${marks})`);
}
