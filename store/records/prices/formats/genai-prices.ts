// The data of pydantic's genai-prices: a list of providers, each with its models and their dated prices.
import { isObject, type Json, type JsonObject } from '../../../base/json.js';
import type { ListedModel } from '../../../transcripts/prices/table.js';
import { numberOf, objectOf, objectsOf, stringOf } from '../../../transcripts/values.js';
import { factorOf, type Models, soundPeriod } from './models.js';

/** Resellers list the same models again, at rates of their own. Cursor does too, so it comes last. */
const MAKERS = 'anthropic openai google x-ai mistral moonshotai zai minimax deepseek cursor'.split(' ');

const RATES = {
  input: 'input_mtok',
  output: 'output_mtok',
  cache_read: 'cache_read_mtok',
  cache_write_5m: 'cache_write_mtok',
  cache_write_1h: 'cache_write_1h_mtok',
};

export const isGenaiPrices = (list: Json) =>
  objectsOf(list).some(({ id, models }) => id && Array.isArray(models));

export function fromGenaiPrices(list: Json): Models {
  const models = new Map<string, ListedModel>();
  for (const provider of MAKERS) {
    for (const model of objectsOf(objectsOf(list).find(({ id }) => id === provider)?.models)) {
      const id = stringOf(model.id)?.toLowerCase();
      const schedule = scheduleOf(model);
      const isResold = provider !== 'anthropic' && id?.includes('claude');
      if (id && schedule && !isResold && !models.has(id))
        models.set(id, { provider, ...otherNames(id, objectOf(model.match)), schedule });
    }
  }
  return Object.fromEntries(models);
}

const datedPrices = ({ prices }: JsonObject) => (Array.isArray(prices) ? objectsOf(prices) : [{ prices }]);

function scheduleOf(model: JsonObject) {
  const dated: JsonObject[] = datedPrices(model);
  // Rates that change with the hour cannot be stated here, and unpriced is better than wrong.
  if (dated.some(({ constraint }) => objectOf(constraint).start_time)) return undefined;
  const tiers = tiersOf(objectsOf(model.price_variants), dated);
  const schedule = dated.flatMap((each) => soundPeriod({ ...periodOf(each), tiers }) ?? []);
  return schedule.length > 0 && schedule.length === dated.length ? schedule : undefined;
}

const startOf = ({ constraint }: JsonObject) => stringOf(objectOf(constraint).start_date);
const baseOf = (rate: Json | undefined) => numberOf(isObject(rate) ? rate.base : rate);
const stepOf = (rate: Json | undefined) => objectsOf(objectOf(rate).tiers)[0];

function periodOf(dated: JsonObject) {
  const prices = objectOf(dated.prices);
  const ratesBy = (pick: (rate: Json | undefined) => Json | undefined) =>
    Object.fromEntries(Object.entries(RATES).map(([name, key]) => [name, pick(prices[key])]));
  const step = Object.values(RATES)
    .map((key) => stepOf(prices[key]))
    .find(Boolean);
  return {
    from: startOf(dated),
    ...ratesBy(baseOf),
    long_context: step && {
      above_input_tokens: step.start,
      ...ratesBy((rate) => stepOf(rate)?.price ?? baseOf(rate)),
    },
    web_search_per_1000: baseOf(prices.web_searches_kcount),
  };
}

/** A variant is dated by the day on which it was checked, so its factor is taken to hold for earlier days too. */
function tiersOf(variants: JsonObject[], dated: JsonObject[]) {
  const inputOf = (each: JsonObject | undefined) => baseOf(objectOf(each?.prices).input_mtok);
  const tiers = variants.flatMap((variant) => {
    const { service_tier, speed, processing } = objectOf(variant.when);
    const name = stringOf(service_tier ?? speed ?? processing);
    const standard = dated.findLast((each) => (startOf(each) ?? '') <= (startOf(variant) ?? ''));
    const factor = factorOf(inputOf(variant), inputOf(standard));
    return name && factor !== undefined ? [[name, factor] as const] : [];
  });
  return Object.fromEntries(tiers);
}

/**
 * Patterns are left out unless they are plain text. They only allow a date, which every id may end in, or keep
 * a prefix from matching speech models, which no coding agent calls.
 */
function otherNames(id: string, match: JsonObject) {
  const alternatives = (each: JsonObject): JsonObject[] =>
    each.or || each.and ? objectsOf(each.or ?? each.and).flatMap(alternatives) : [each];
  const all = alternatives(match);
  const plainText = (regex: Json | undefined) =>
    /^\^((?:[\w=-]|\\\W)+)\$$/.exec(stringOf(regex) ?? '')?.[1]?.replaceAll('\\', '');
  const listed = (found: (Json | undefined)[]) => [
    ...new Set(found.flatMap((name) => stringOf(name)?.toLowerCase() ?? [])),
  ];
  const aliases = listed(all.map(({ equals, regex }) => equals ?? plainText(regex))).filter(
    (alias) => alias !== id,
  );
  const prefixes = listed(all.map(({ starts_with, contains }) => starts_with ?? contains));
  return { ...(aliases.length > 0 && { aliases }), ...(prefixes.length > 0 && { prefixes }) };
}
