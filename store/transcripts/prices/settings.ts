import * as z from 'zod';

const rate = z.number().min(0).max(1_000_000);
const tokenRate = rate.describe('US dollars for a million tokens.');
const factor = z.number().min(0).max(1000);

const tokenRates = z
  .strictObject({
    input: tokenRate,
    output: tokenRate,
    cache_read: tokenRate,
    cache_write_5m: tokenRate,
    cache_write_1h: tokenRate,
  })
  .partial();

/** The rates of one model from one day on. What it leaves out comes from an older source, and is never zero. */
export const periodSchema = tokenRates.extend({
  from: z.iso.date().optional().describe('The first day of these rates, in UTC.'),
  long_context: tokenRates.extend({ above_input_tokens: z.int().min(1) }).optional(),
  web_search_per_1000: rate.optional().describe('US dollars for a thousand searches.'),
  tiers: z
    .record(z.string(), factor)
    .optional()
    .describe('How many times these token rates each other service costs, such as {fast: 2, flex: 0.5}.'),
  regional: factor.optional().describe('How many times these token rates a call in a chosen region costs.'),
});

export const priceSettings = {
  key: 'prices',
  schema: z
    .record(z.string(), z.union([periodSchema, z.array(periodSchema)]))
    .describe('Your own rates, by model id. A list gives rates that change on known dates.'),
};

export type OwnPrices = z.output<typeof priceSettings.schema>;
export type Period = z.output<typeof periodSchema>;
export type TokenRates = z.output<typeof tokenRates>;
