import type { PriceList } from '../../transcripts/prices/price.js';
import type { ModelCall } from '../../transcripts/types.js';
import type { Measures } from './session-index-schema.js';

export const CALL_MEASURES = [
  'model_calls',
  'unpriced_calls',
  'input',
  'output',
  'cache_read',
  'cache_creation',
  'cost',
  'savings',
] as const satisfies (keyof Measures)[];

/** What one model call adds to the totals, at the prices of `time`. */
export function measuresOfCall(
  call: ModelCall,
  time: string,
  prices: PriceList,
): Pick<Measures, (typeof CALL_MEASURES)[number]> {
  const { input, output, cache_read, cache_creation } = call;
  const price = prices.price(call, time);
  return {
    model_calls: 1,
    unpriced_calls: Number(!price && input + output + cache_read + cache_creation > 0),
    input,
    output,
    cache_read,
    cache_creation,
    cost: price?.cost ?? 0,
    savings: price?.savings ?? 0,
  };
}
