import * as z from 'zod';
import { withCredits } from '../records/checkpoints/credit.js';
import { loadPrices } from '../records/prices/load.js';
import { defineQuery } from './query.js';
import { readFacts } from './read-facts.js';
import { readTimeRange } from './time-range.js';
import { FACT_FIELDS, type UsageFact } from './totals/facts.js';

export const usageFacts = defineQuery({
  description: 'All usage, summed for each day, session, model, person, branch and commit.',
  input: z.object({ timezone: z.string() }),
  async run(ledger, { timezone }) {
    const prices = await loadPrices(ledger);
    const byQuarterHour = await withCredits(ledger, true, (database) =>
      readFacts(database, {}, readTimeRange({ timezone }), FACT_FIELDS),
    );
    const byDay = new Map<string, UsageFact>();
    for (const fact of byQuarterHour) {
      const id = FACT_FIELDS.map((field) => fact[field]).join('\0');
      const same = byDay.get(id);
      if (!same) byDay.set(id, fact);
      else same.amounts = same.amounts.map((amount, at) => amount + (fact.amounts[at] ?? 0));
      if (same && fact.unpriced_models.length > 0) same.unpriced_models = fact.unpriced_models;
    }
    return { facts: [...byDay.values()], prices_as_of: prices.asOf };
  },
});
