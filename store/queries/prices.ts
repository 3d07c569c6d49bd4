import * as z from 'zod';
import { tidy } from '../records/prices/formats/models.js';
import { loadPrices } from '../records/prices/load.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import type { PriceList } from '../transcripts/prices/price.js';
import { defineQuery } from './query.js';

export const showPrices = defineQuery({
  description:
    'The rates by which models are priced, in US dollars for a million tokens, and where each comes from.',
  input: z.object({
    models: z.array(z.string()).optional().describe("Ids as agents log them. By default, the ledger's."),
    day: z.iso.date().optional().describe('The rates of this day, in UTC. By default, today.'),
  }),
  async run(ledger, { models, day = new Date().toISOString().slice(0, 10) }) {
    const prices = await loadPrices(ledger);
    const sql = 'SELECT DISTINCT model FROM totals WHERE model_calls ORDER BY model';
    const ids =
      models ??
      (await withSessionIndex(ledger, (database) => database.all<{ model: string }>(sql))).map(
        ({ model }) => model,
      );
    return { prices_as_of: prices.asOf, day, models: ids.map((model) => describeModel(prices, model, day)) };
  },
});

function describeModel(prices: PriceList, model: string, day: string) {
  const rates = prices.ratesFor({ model }, day);
  const listing = prices.listingOf(model, day);
  return {
    model,
    /** For a request that is too short for long-context rates. Null if the model is unpriced. */
    rates: rates
      ? {
          input: tidy(rates.input),
          output: tidy(rates.output),
          cache_read: tidy(rates.cache_read),
          cache_write_5m: tidy(rates.cache_write_5m),
          cache_write_1h: tidy(rates.cache_write_1h),
          web_search_per_1000: rates.web_search_per_1000 ?? null,
          tiers: rates.tiers ?? {},
        }
      : null,
    source: rates ? (listing?.source ?? 'daybook.yaml') : null,
    as_of: listing?.as_of ?? null,
  };
}
