// LiteLLM's model_prices_and_context_window.json: today's rates for one token, by model id.
import type { Json, JsonObject } from '../../../base/json.js';
import type { ListedModel } from '../../../transcripts/prices/table.js';
import { names, numberOf, objectOf, stringOf } from '../../../transcripts/values.js';
import { factorOf, type Models, soundPeriod, tidy } from './models.js';

/** The makers, by LiteLLM's name for each. Resellers list the same models again, at rates of their own. */
const MAKERS = new Map(
  Object.entries({
    anthropic: 'anthropic',
    openai: 'openai',
    gemini: 'google',
    xai: 'x-ai',
    mistral: 'mistral',
    moonshot: 'moonshotai',
    zai: 'zai',
    minimax: 'minimax',
    deepseek: 'deepseek',
  }),
);
const TEXT_MODES = names('chat responses completion');

const RATES = {
  input: 'input_cost_per_token',
  output: 'output_cost_per_token',
  cache_read: 'cache_read_input_token_cost',
  cache_write_5m: 'cache_creation_input_token_cost',
  cache_write_1h: 'cache_creation_input_token_cost_above_1hr',
};

export const isLitellm = (list: Json) =>
  Object.values(objectOf(list)).some((model) => objectOf(model).litellm_provider);

export function fromLitellm(list: Json): Models {
  const models = new Map<string, ListedModel>();
  for (const [name, fields] of Object.entries(objectOf(list))) {
    const model = objectOf(fields);
    const provider = MAKERS.get(stringOf(model.litellm_provider) ?? '');
    const id = name.toLowerCase().replace(/^[\w-]+\//, '');
    const period = provider && TEXT_MODES.has(model.mode ?? 'chat') && periodOf(model, provider);
    if (period && !models.has(id)) models.set(id, { provider, schedule: [period] });
  }
  return Object.fromEntries(models);
}

function times(rate: Json | undefined, count: number) {
  const value = numberOf(rate);
  return value && tidy(value * count);
}

function periodOf(model: JsonObject, provider: string) {
  const ratesEndingIn = (ending: string) =>
    Object.fromEntries(Object.entries(RATES).map(([name, key]) => [name, times(model[key + ending], 1e6)]));
  const thousands = Object.keys(model)
    .map((key) => /^input_cost_per_token_above_(\d+)k_tokens$/.exec(key)?.[1])
    .find(Boolean);
  const tier = (name: string) => factorOf(model[`${RATES.input}_${name}`], model[RATES.input]);
  return soundPeriod({
    ...ratesEndingIn(''),
    long_context: thousands && {
      above_input_tokens: Number(thousands) * 1000,
      ...ratesEndingIn(`_above_${thousands}k_tokens`),
    },
    web_search_per_1000: times(
      objectOf(model.search_context_cost_per_query).search_context_size_medium,
      1000,
    ),
    tiers: {
      // OpenAI has two names for one service.
      fast: provider === 'openai' ? tier('priority') : numberOf(objectOf(model.provider_specific_entry).fast),
      priority: tier('priority'),
      ultrafast: tier('ultrafast'),
      flex: tier('flex'),
      batch: tier('batches'),
    },
  });
}
