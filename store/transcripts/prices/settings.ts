import * as z from 'zod';

const rate = z.number().min(0).max(1_000_000).describe('US dollars for a million tokens.');

const rates = z
  .strictObject({ input: rate, output: rate, cache_read: rate, cache_write_5m: rate, cache_write_1h: rate })
  .partial();

const period = rates.extend({
  from: z.iso.date().optional().describe('The first day of these rates, in UTC.'),
  long_context: rates.extend({ above_input_tokens: z.int().min(1) }).optional(),
});

export const priceSettings = {
  key: 'prices',
  schema: z
    .record(z.string(), z.union([period, z.array(period)]))
    .describe('Your own rates, by model id. A list gives rates that change on known dates.'),
};

export type PriceOverrides = z.output<typeof priceSettings.schema>;
export type OwnPeriod = z.output<typeof period>;
