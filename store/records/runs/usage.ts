import * as z from 'zod';
import { NANO } from '../../transcripts/prices/price.js';

const count = z.number().default(0);

/** The four counts never overlap. `cost_usd` is at the prices of that time, and null when no call has a price. */
export const usageSchema = z.object({
  input_tokens: count,
  output_tokens: count,
  cache_read_tokens: count,
  cache_creation_tokens: count,
  cost_usd: z.number().nullable().default(0),
  model_calls: count,
  unpriced_calls: count,
  latency_ms: count,
});

export type Usage = z.output<typeof usageSchema>;

export function sumUsage(all: readonly Partial<Usage>[]): Usage {
  const sum = (field: keyof Usage, scale = 1) =>
    all.reduce((total, each) => total + Math.round((each[field] ?? 0) * scale), 0) / scale;
  const total = Object.fromEntries(usageSchema.keyof().options.map((field) => [field, sum(field)])) as Usage;
  const isUnpriced = total.unpriced_calls > 0 && total.unpriced_calls === total.model_calls;
  return { ...total, cost_usd: isUnpriced ? null : sum('cost_usd', NANO) };
}
