import { NANO } from '../base/money.js';
import type { Cost } from '../base/text/cost.js';
import { MEASURES, type Measures } from '../records/sessions/session-index-schema.js';

export const noMeasures = () => Object.fromEntries(MEASURES.map((measure) => [measure, 0])) as Measures;

export function addMeasures(total: Measures, more: Measures) {
  for (const measure of MEASURES) total[measure] += more[measure];
}

/** Those that decide a cost and its marks. */
export const COST_MEASURES = [
  'cost',
  'unpriced_calls',
  'unmetered_prompts',
  'incomplete_calls',
  'approximate_calls',
  'provisional_calls',
] as const;

export function costOfMeasures(sum: (measure: (typeof COST_MEASURES)[number]) => number): Cost {
  const cost = sum('cost');
  const cost_incomplete = sum('unpriced_calls') + sum('unmetered_prompts') + sum('incomplete_calls') > 0;
  return {
    cost_usd: cost_incomplete && cost === 0 ? null : cost / NANO,
    cost_incomplete,
    cost_approximate: sum('approximate_calls') + sum('provisional_calls') > 0,
  };
}

/** Sums, as every query shows them. */
export function figuresOf(measures: Measures) {
  const { prompts, tool_calls, failed_tool_calls, model_calls, unpriced_calls } = measures;
  const { input, output, cache_read, cache_creation, unmetered_prompts } = measures;
  const { incomplete_calls, approximate_calls, calls_after_prices, web_searches } = measures;
  const { cost_usd, cost_incomplete, cost_approximate } = costOfMeasures((measure) => measures[measure]);
  const provisional = measures.provisional_calls > 0;
  return {
    prompts,
    tool_calls,
    failed_tool_calls,
    /** Those that the person refused or interrupted. They are no failures. */
    declined_tool_calls: measures.declined_tool_calls,
    /** The time in which something happened, without pauses of more than five minutes. */
    active_seconds: measures.active_seconds,
    model_calls,
    tokens: { input, output, cache_read, cache_creation },
    web_searches,
    /** An estimate at list prices, fees included. Null when it is incomplete and nothing in it has a price. */
    cost_usd,
    cost_incomplete,
    cost_approximate,
    /** The part of the cost that is charged by the use and not by the token. */
    fees_usd: measures.fees / NANO,
    cache_savings_usd: measures.savings / NANO,
    unpriced_calls,
    /** Prompts in sessions that recorded no token counts. */
    unmetered_prompts,
    /** Calls that used more than was recorded or could be priced. */
    incomplete_calls,
    /** Calls with rounded counts, or in a tier that has no known rate. */
    approximate_calls,
    /** Calls that were made after the day on which their rates were listed. */
    calls_after_prices,
    /** Some calls may be copies from a session that the ledger lacks. */
    provisional,
  };
}

export type Figures = ReturnType<typeof figuresOf>;
