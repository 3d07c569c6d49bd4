import type { PriceList } from '../../transcripts/prices/price.js';
import type { ModelCall } from '../../transcripts/types.js';
import type { Measures } from './session-index-schema.js';

export const CALL_MEASURES = [
  'model_calls',
  'unpriced_calls',
  'incomplete_calls',
  'approximate_calls',
  'calls_after_prices',
  'input',
  'output',
  'cache_read',
  'cache_creation',
  'web_searches',
  'cost',
  'fees',
  'savings',
] as const satisfies (keyof Measures)[];

/** What one model call adds to the totals, at the prices of `time`. */
export function measuresOfCall(
  call: ModelCall,
  time: string,
  prices: PriceList,
): Pick<Measures, (typeof CALL_MEASURES)[number]> {
  const { input, output, cache_read, cache_creation, web_searches = 0, accuracy } = call;
  const price = prices.price(call, time);
  return {
    model_calls: 1,
    unpriced_calls: Number(!price && input + output + cache_read + cache_creation + web_searches > 0),
    incomplete_calls: Number(accuracy === 'incomplete' || Boolean(price?.isIncomplete)),
    approximate_calls: Number(accuracy === 'approximate' || Boolean(price?.isApproximate)),
    calls_after_prices: Number(Boolean(price?.isNewerThanRates)),
    input,
    output,
    cache_read,
    cache_creation,
    web_searches,
    cost: price?.cost ?? 0,
    fees: price?.parts.fees ?? 0,
    savings: price?.savings ?? 0,
  };
}
