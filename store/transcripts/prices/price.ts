import type { ModelCall } from '../types.js';
import type { OwnPeriod, PriceOverrides } from './settings.js';
import { type ListedModel, listedModel, type Rates, spellingsOf } from './table.js';

/** Money is summed in whole billionths of a dollar, so that totals agree in whatever order they are added. */
export const NANO = 1e9;

export interface Price {
  cost: number;
  /** What the call would have cost more with no cache. Writing a cache makes it negative. */
  savings: number;
}

type PricedCall = Omit<ModelCall, 'id' | 'ts'>;

const PROVIDER_BY_NAME = { anthropic: /claude/, openai: /gpt|codex|^o\d/, google: /gemini|gemma/ };

/** The listed prices with a ledger's own on top. */
export class PriceList {
  readonly #own: Map<string, OwnPeriod[]>;
  readonly #models = new Map<string, { listed?: ListedModel; own: OwnPeriod[] }>();

  constructor(overrides: PriceOverrides) {
    this.#own = new Map(Object.entries(overrides).map(([model, own]) => [model.toLowerCase(), [own].flat()]));
  }

  providerOf(model: string): string | null {
    const byName = Object.entries(PROVIDER_BY_NAME).find(([, name]) => name.test(model.toLowerCase()));
    return this.#find(model).listed?.provider ?? byName?.[0] ?? null;
  }

  /** In billionths of a dollar, at the rates of the day of `time`; undefined when no rate is known. */
  price(call: PricedCall, time: string): Price | undefined {
    const whole = call.input + call.cache_read + call.cache_creation;
    const rates = this.#rates(call.model, time.slice(0, 10), call.aggregate ? 0 : whole);
    if (!rates) return undefined;
    const {
      input,
      output,
      cache_read = input,
      cache_write_5m = input,
      cache_write_1h = cache_write_5m,
    } = rates;
    const hour = Math.min(call.cache_creation_1h ?? 0, call.cache_creation);
    const nano = (tokens: number, rate: number) => Math.round(tokens * rate * (NANO / 1e6));
    const inputCost =
      nano(call.input, input) +
      nano(call.cache_read, cache_read) +
      nano(call.cache_creation - hour, cache_write_5m) +
      nano(hour, cache_write_1h);
    return { cost: inputCost + nano(call.output, output), savings: nano(whole, input) - inputCost };
  }

  #rates(model: string, day: string, inputTokens: number): Rates | undefined {
    const { listed, own } = this.#find(model);
    const rates = { ...inForce(listed?.periods ?? [], day, inputTokens), ...inForce(own, day, inputTokens) };
    const { input, output } = rates;
    return input === undefined || output === undefined ? undefined : { ...rates, input, output };
  }

  #find(model: string) {
    let found = this.#models.get(model);
    if (!found) {
      const own = spellingsOf(model).map((spelling) => this.#own.get(spelling));
      this.#models.set(model, (found = { listed: listedModel(model), own: own.find(Boolean) ?? [] }));
    }
    return found;
  }
}

function inForce(periods: readonly OwnPeriod[], day: string, inputTokens: number): Partial<Rates> {
  let latest: OwnPeriod | undefined;
  for (const period of periods) {
    const { from = '' } = period;
    if (from <= day && from >= (latest?.from ?? '')) latest = period;
  }
  const long = latest?.long_context;
  return { ...latest, ...(long && inputTokens > long.above_input_tokens ? long : undefined) };
}
