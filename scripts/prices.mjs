// Reduces @pydantic/genai-prices to dist/prices.json: standard-tier token rates of the models' own makers.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { waitForUpdate } from '@pydantic/genai-prices';

// The date of the pinned release's data, which the package itself does not state.
const AS_OF = '2026-10-15';
const MAKERS = [
  'anthropic',
  'openai',
  'google',
  'x-ai',
  'mistral',
  'moonshotai',
  'zai',
  'minimax',
  'deepseek',
  'cursor',
];
const RATES = {
  input: 'input_mtok',
  output: 'output_mtok',
  cache_read: 'cache_read_mtok',
  cache_write_5m: 'cache_write_mtok',
  cache_write_1h: 'cache_write_1h_mtok',
};

const literal = (text) => text.toLowerCase().replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function patternOf(match) {
  if (match.or) return match.or.map(patternOf).join('|');
  if (match.and) return `^${match.and.map((part) => `(?=.*?(?:${patternOf(part)}))`).join('')}`;
  if (match.equals) return `^${literal(match.equals)}$`;
  if (match.starts_with) return `^${literal(match.starts_with)}`;
  if (match.ends_with) return `${literal(match.ends_with)}$`;
  return match.regex ? `(?:${match.regex})` : literal(match.contains);
}

function periodOf({ constraint, prices }) {
  const ratesBy = (pick) =>
    Object.fromEntries(
      Object.entries(RATES).map(([name, key]) => [
        name,
        prices[key]?.tiers ? pick(prices[key]) : prices[key],
      ]),
    );
  const tier = Object.values(RATES)
    .map((key) => prices[key]?.tiers?.[0])
    .find(Boolean);
  return {
    from: constraint?.start_date,
    ...ratesBy(({ base }) => base),
    long_context: tier && { above_input_tokens: tier.start, ...ratesBy(({ tiers }) => tiers[0].price) },
  };
}

function listed(provider, { id, match, prices }) {
  const dated = Array.isArray(prices) ? prices : [{ prices }];
  const periods = dated.map(periodOf);
  // Rates that change with the hour cannot be stated here, and unpriced is better than wrong.
  const isExact = dated.every(({ constraint }) => !constraint?.start_time);
  const isResold = provider !== 'anthropic' && id.includes('claude');
  const hasRates = periods.every(({ input, output }) => input !== undefined && output !== undefined);
  return isExact && hasRates && !isResold ? [{ provider, match: patternOf(match), periods }] : [];
}

// With no update requested, this resolves to the bundled data and makes no network call.
const providers = await waitForUpdate();
const models = MAKERS.flatMap((maker) =>
  providers.find(({ id }) => id === maker).models.flatMap((model) => listed(maker, model)),
);
const hash = createHash('sha256').update(JSON.stringify(models)).digest('hex').slice(0, 16);
fs.mkdirSync('dist', { recursive: true });
fs.writeFileSync('dist/prices.json', JSON.stringify({ as_of: AS_OF, hash, models }));
