import { MEASURES, type Measures } from '../records/sessions/session-index-schema.js';
import { NANO } from '../transcripts/prices/price.js';

export const noMeasures = () => Object.fromEntries(MEASURES.map((measure) => [measure, 0])) as Measures;

export function addMeasures(total: Measures, more: Measures) {
  for (const measure of MEASURES) total[measure] += more[measure];
}

/** Sums, as every query shows them. */
export function figuresOf(measures: Measures) {
  const { prompts, tool_calls, failed_tool_calls, model_calls, unpriced_calls, cost } = measures;
  const { input, output, cache_read, cache_creation, unmetered_prompts } = measures;
  return {
    prompts,
    tool_calls,
    failed_tool_calls,
    model_calls,
    tokens: { input, output, cache_read, cache_creation },
    /** An estimate that leaves out `unpriced_calls` and `unmetered_prompts`; null when there are only those. */
    cost_usd: unpriced_calls + unmetered_prompts > 0 && cost === 0 ? null : cost / NANO,
    cache_savings_usd: measures.savings / NANO,
    unpriced_calls,
    /** Prompts in sessions that recorded no token counts. */
    unmetered_prompts,
    /** Some calls may be copies from a session that the ledger lacks. */
    provisional: measures.provisional_calls > 0,
  };
}

export type Figures = ReturnType<typeof figuresOf>;
