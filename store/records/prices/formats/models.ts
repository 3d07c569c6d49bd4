// What the readers of other projects' price lists share.
import type { Json } from '../../../base/json.js';
import { type Period, periodSchema } from '../../../transcripts/prices/settings.js';
import type { ListedModel } from '../../../transcripts/prices/table.js';

export type Models = Record<string, ListedModel>;

/** Without the noise that binary fractions leave, such as 2.4999999999999996. */
export const tidy = (value: number) => Number(value.toPrecision(10));

/** How many times the standard rate another is. A vendor's tiers multiply all of a model's token rates alike. */
export const factorOf = (rate: Json | undefined, standard: Json | undefined) =>
  typeof rate === 'number' && typeof standard === 'number' && standard > 0
    ? tidy(rate / standard)
    : undefined;

/** Undefined unless it is a sound period with rates for input and output, so that one odd model spoils no list. */
export function soundPeriod(fields: object): Period | undefined {
  // This drops the fields that are undefined.
  const period = periodSchema.safeParse(JSON.parse(JSON.stringify(fields))).data;
  if (period?.input === undefined || period.output === undefined) return undefined;
  if (period.tiers && Object.keys(period.tiers).length === 0) delete period.tiers;
  return period;
}
