import { NANO } from '../../base/money.js';
import type { ModelCall, Tokens } from '../types.js';
import { type Listing, Listings } from './listings.js';
import { periodOn, type Rates, ratesOf, usualRegionalFactor } from './rates.js';
import type { OwnPrices, Period } from './settings.js';
import { regionInId, spellingsOf } from './spellings.js';
import { builtInPrices, type PriceTable } from './table.js';

/** In billionths of a dollar. */
export interface Price {
  cost: number;
  /** They add up to `cost`. Fees are what is charged by the use and not by the token. */
  parts: Record<keyof Tokens | 'fees', number>;
  /** What the call would have cost more with no cache. Writing a cache makes it negative. */
  savings: number;
  /** Its tier has no known rate, so it is priced as a standard call. */
  isApproximate: boolean;
  /** It incurred a fee that has no known rate. */
  isIncomplete: boolean;
  /** It was made after the day on which its rates were listed. */
  isNewerThanRates: boolean;
}

type PricedCall = Omit<ModelCall, 'id' | 'ts'>;

interface KnownModel {
  listings: Listing[];
  own: Period[];
  /** What the id says of how and where its calls ran. */
  tier?: string;
  region?: string;
  regionalFactor: number;
}

const PROVIDER_BY_NAME = { anthropic: /claude/, openai: /gpt|codex|^o\d/, google: /gemini|gemma/ };

/** The built-in and the refreshed list prices, the newer above the older, with a ledger's own on top. */
export class PriceList {
  /** The day of the newest table. */
  readonly asOf: string;
  readonly #tables: PriceTable[];
  readonly #own: Map<string, Period[]>;
  readonly #models = new Map<string, KnownModel>();
  #listings: Listings | undefined;

  constructor(own: OwnPrices, refreshed?: PriceTable) {
    const { complete, additions } = builtInPrices();
    this.asOf = refreshed && refreshed.as_of > complete.as_of ? refreshed.as_of : complete.as_of;
    this.#tables = [complete, additions, ...(refreshed ? [refreshed] : [])];
    this.#own = new Map(Object.entries(own).map(([model, rates]) => [model.toLowerCase(), [rates].flat()]));
  }

  providerOf(model: string): string | null {
    const listed = this.#find(model).listings.findLast(({ provider }) => provider);
    const byName = Object.entries(PROVIDER_BY_NAME).find(([, name]) => name.test(model.toLowerCase()));
    return listed?.provider ?? byName?.[0] ?? null;
  }

  /** At the rates of the day of `time`; undefined when no rate is known. */
  price(call: PricedCall, time: string): Price | undefined {
    const day = time.slice(0, 10);
    const whole = call.input + call.cache_read + call.cache_creation;
    const rates = this.ratesFor(call, day, call.largest_input ?? (call.aggregate ? 0 : whole));
    if (!rates) return undefined;
    const nano = (tokens: number, rate: number) => Math.round(tokens * rate * (NANO / 1e6));
    const hour = Math.min(call.cache_creation_1h ?? 0, call.cache_creation);
    const { web_searches = 0 } = call;
    const parts = {
      input: nano(call.input, rates.input),
      output: nano(call.output, rates.output),
      cache_read: nano(call.cache_read, rates.cache_read),
      cache_creation:
        nano(call.cache_creation - hour, rates.cache_write_5m) + nano(hour, rates.cache_write_1h),
      fees: Math.round((web_searches * (rates.web_search_per_1000 ?? 0) * NANO) / 1000),
    };
    const sent = parts.input + parts.cache_read + parts.cache_creation;
    return {
      cost: sent + parts.output + parts.fees,
      parts,
      savings: nano(whole, rates.input) - sent,
      isApproximate: rates.isApproximate,
      isIncomplete: web_searches > 0 && rates.web_search_per_1000 === undefined,
      isNewerThanRates: day > (this.listingOf(call.model, day)?.as_of ?? day),
    };
  }

  /** The rates of a request with that much input, with those of its tier and region applied. */
  ratesFor(call: Pick<ModelCall, 'model' | 'tier' | 'region'>, day: string, inputTokens = 0) {
    const known = this.#find(call.model);
    const schedules = [...known.listings.map(({ schedule }) => schedule), known.own];
    const periods = schedules.map((schedule) => periodOn(schedule, day));
    const rates = ratesOf(periods, inputTokens);
    if (!rates) return undefined;
    const { tier = known.tier, region = known.region } = call;
    const tierFactor = tier ? new Map(Object.entries(rates.tiers ?? {})).get(tier) : 1;
    const regionalFactor = region ? (rates.regional ?? known.regionalFactor) : 1;
    return { ...scaled(rates, (tierFactor ?? 1) * regionalFactor), isApproximate: tierFactor === undefined };
  }

  /** The table that a model's rates come from on that day. Undefined if they are the ledger's own, or unknown. */
  listingOf(model: string, day: string) {
    const { listings, own } = this.#find(model);
    const hasRates = (schedule: Period[]) => periodOn(schedule, day)?.input !== undefined;
    return hasRates(own) ? undefined : listings.findLast(({ schedule }) => hasRates(schedule));
  }

  #find(model: string) {
    const known = this.#models.get(model) ?? this.#lookUp(model);
    this.#models.set(model, known);
    return known;
  }

  #lookUp(model: string): KnownModel {
    const { listings, tier } = (this.#listings ??= new Listings(this.#tables)).find(model);
    const spellings = spellingsOf(model);
    const ownId = [...spellings, ...listings.map(({ id }) => id)].find((id) => this.#own.has(id));
    // Rates that were given for a regional or a fast id already include what that adds.
    const pricedIds = [ownId ?? '', listings.at(-1)?.id ?? ''];
    return {
      listings,
      own: this.#own.get(ownId ?? '') ?? [],
      tier: ownId && spellings.includes(ownId) ? undefined : tier,
      region: pricedIds.some(regionInId) ? undefined : regionInId(model),
      regionalFactor: usualRegionalFactor(listings[0]?.id ?? ''),
    };
  }
}

const scaled = (rates: Rates, factor: number): Rates => ({
  ...rates,
  input: rates.input * factor,
  output: rates.output * factor,
  cache_read: rates.cache_read * factor,
  cache_write_5m: rates.cache_write_5m * factor,
  cache_write_1h: rates.cache_write_1h * factor,
});
