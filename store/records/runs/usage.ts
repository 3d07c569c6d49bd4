import * as z from 'zod';
import { NANO } from '../../base/money.js';

const count = z.number().default(0);

const countsSchema = z.object({
  input_tokens: count,
  output_tokens: count,
  cache_read_tokens: count,
  cache_creation_tokens: count,
  model_calls: count,
  unpriced_calls: count,
  /** Turns that were answered with no record of their tokens. */
  unmetered_prompts: count,
  latency_ms: count,
});

/** The four counts never overlap. `cost_usd` is at the prices of that time, and null when none of it is known. */
export const usageSchema = countsSchema
  .extend({
    cost_usd: z.number().nullable().default(0),
    cost_incomplete: z.boolean().default(false),
    cost_approximate: z.boolean().default(false),
  })
  // Earlier releases stored no marks.
  .overwrite((usage) => ({ ...usage, cost_incomplete: usage.cost_incomplete || usage.unpriced_calls > 0 }));

export type Usage = z.output<typeof usageSchema>;
type Counts = z.output<typeof countsSchema>;

export function sumUsage(all: readonly Partial<Usage>[]): Usage {
  const sum = (field: keyof Counts | 'cost_usd', scale = 1) =>
    all.reduce((total, each) => total + Math.round((each[field] ?? 0) * scale), 0) / scale;
  const counts = Object.fromEntries(
    countsSchema.keyof().options.map((field) => [field, sum(field)]),
  ) as Counts;
  const hasUnknownCost = counts.unpriced_calls + counts.unmetered_prompts > 0;
  const cost = sum('cost_usd', NANO);
  return {
    ...counts,
    cost_usd: hasUnknownCost && cost === 0 ? null : cost,
    cost_incomplete: hasUnknownCost || all.some(({ cost_incomplete }) => cost_incomplete),
    cost_approximate: all.some(({ cost_approximate }) => cost_approximate),
  };
}
