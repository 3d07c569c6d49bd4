import type { Period, TokenRates } from './settings.js';

export type Rates = Required<TokenRates> & Pick<Period, 'web_search_per_1000' | 'tiers' | 'regional'>;

/** The last period to have begun by `day`. */
export function periodOn(schedule: readonly Period[], day: string) {
  let latest: Period | undefined;
  for (const period of schedule) {
    const { from = '' } = period;
    if (from <= day && from >= (latest?.from ?? '')) latest = period;
  }
  return latest;
}

/** The rates for a request of this size, each from the last period that gives it. */
export function ratesOf(periods: readonly (Period | undefined)[], inputTokens: number): Rates | undefined {
  const given: Period = {};
  for (const period of periods) {
    const long = period?.long_context;
    const tiers = period?.tiers && { tiers: { ...given.tiers, ...period.tiers } };
    Object.assign(given, period, long && inputTokens > long.above_input_tokens && long, tiers);
  }
  const { input, output, web_search_per_1000, tiers, regional } = given;
  if (input === undefined || output === undefined) return undefined;
  const { cache_read = input, cache_write_5m = input, cache_write_1h = cache_write_5m } = given;
  return { input, output, cache_read, cache_write_5m, cache_write_1h, web_search_per_1000, tiers, regional };
}

const REGIONAL_PREMIUM = 1.1;

/** Anthropic and the clouds charge more for a chosen region from Claude 4.5 on, and OpenAI from GPT-5.4 on. */
export function usualRegionalFactor(id: string) {
  const [, family, major, minor = 0] = /^(claude|gpt)-(?:[a-z]+-)?(\d)(?:[.-](\d)\b)?\b/.exec(id) ?? [];
  const version = Number(`${major}.${minor}`);
  return version >= (family === 'claude' ? 4.5 : 5.4) ? REGIONAL_PREMIUM : 1;
}
