import { calcPrice } from '@pydantic/genai-prices';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NANO } from '../../../store/base/money.js';
import { PriceList } from '../../../store/transcripts/prices/price.js';

const NONE = { input: 0, output: 0, cache_read: 0, cache_creation: 0 };
const dollars = (model, tokens, { day = '2026-06-01', own = {} } = {}) => {
  const price = new PriceList(own).price({ ...NONE, model, ...tokens }, day);
  return price && price.cost / NANO;
};

test('one-hour cache writes cost more than five-minute ones', () => {
  expect(dollars('claude-haiku-4-5', { cache_creation: 100_000 })).toBe(0.125);
  expect(dollars('claude-haiku-4-5', { cache_creation: 100_000, cache_creation_1h: 40_000 })).toBe(0.155);
});

test("long-context rates follow one request's whole input, and the day's rates", () => {
  const opus = (tokens, day = '2026-03-12') => dollars('claude-opus-4-6', tokens, { day });
  expect(opus({ input: 100_000, cache_read: 100_000 })).toBe(0.55);
  expect(opus({ input: 100_000, cache_read: 100_001 })).toBe(1.100001);
  expect(opus({ input: 100_000, cache_read: 100_001 }, '2026-03-13')).toBe(0.5500005);
  expect(opus({ input: 1_000_000, aggregate: true })).toBe(5);
});

test.each([
  'claude-sonnet-4-5-20250929',
  'anthropic/claude-sonnet-4.5',
  'global.anthropic.claude-sonnet-4-5-20250929-v1:0',
  'claude-sonnet-4-5@20250929',
  'Claude-Sonnet-4-5[1m]',
  'claude-sonnet-4-5@default',
  'publishers/anthropic/models/claude-sonnet-4-5@20250929',
  'databricks-claude-sonnet-4-5',
  'anthropic--claude-sonnet-4.5',
])('%s is priced as the model that it names', (model) => {
  expect(dollars(model, { output: 1000 })).toBe(0.015);
});

test.for([
  ['us.anthropic.claude-sonnet-4-5-20250929-v1:0[1m]', {}, 16.5],
  ['arn:aws:bedrock:eu-west-1:000000000000:inference-profile/eu.anthropic.claude-opus-5-v1', {}, 27.5],
  ['us.anthropic.claude-sonnet-4-20250514-v1:0', {}, 15],
  ['openai.gpt-5.5', {}, 33],
  ['global.openai.gpt-6-sol', {}, 10],
  ['claude-opus-4-6', { region: 'us' }, 27.5],
  ['claude-opus-4-6', { tier: 'fast' }, 150],
  ['claude-opus-4-8', { tier: 'fast', region: 'us' }, 55],
  ['anthropic/claude-opus-4.8-fast', {}, 50],
  ['gpt-5.5', { tier: 'priority' }, 75],
  ['gpt-5.5-codex', { tier: 'flex' }, 15],
  ['gpt-6.3-astra', {}, 40],
  ['gpt-6.3-astra', { tier: 'priority' }, 80],
  ['gemini-2.5-pro-preview-05-06', {}, 10],
  ['composer-2.5[fast=true]', {}, 15],
])('a million tokens of output from %s with %j cost $%d', ([model, how, expected]) => {
  expect(dollars(model, { output: 1e6, ...how })).toBe(expected);
});

test('a price comes in parts, and no tier or region multiplies a fee', () => {
  const tokens = { input: 1000, output: 100, cache_read: 10_000, cache_creation: 2000 };
  const call = { model: 'claude-opus-4-8', ...tokens, tier: 'fast', web_searches: 3 };
  expect(new PriceList({}).price(call, '2026-06-01')).toEqual({
    cost: 80e6,
    parts: { input: 10e6, output: 5e6, cache_read: 10e6, cache_creation: 25e6, fees: 30e6 },
    savings: 85e6,
    isApproximate: false,
    isIncomplete: false,
    isNewerThanRates: false,
  });
});

test('a price says when a tier or a fee has no rate, and when its rates are older than the call', () => {
  const prices = new PriceList({ house: { input: 1, output: 1 } });
  const price = (call, day = '2026-06-01') => prices.price({ ...NONE, output: 1000, ...call }, day);
  for (const tier of ['fast', 'constructor'])
    expect(price({ model: 'claude-haiku-4-5', tier })).toMatchObject({ cost: 5e6, isApproximate: true });
  expect(price({ model: 'house', web_searches: 1 })).toMatchObject({ cost: 1e6, isIncomplete: true });
  expect(price({ model: 'claude-haiku-4-5' }, '2099-01-01').isNewerThanRates).toBe(true);
  expect(price({ model: 'house' }, '2099-01-01').isNewerThanRates).toBe(false);
});

test('own rates for a regional or a fast id are final, and those for the plain id are multiplied', () => {
  const own = {
    'eu.anthropic.claude-opus-5-v1': { output: 7 },
    'claude-opus-4-8-fast': { output: 9 },
    'claude-opus-5': { output: 10, tiers: { flex: 0.2 } },
  };
  const cost = (model, how = {}) => dollars(model, { output: 1e6, ...how }, { own });
  expect([cost('eu.anthropic.claude-opus-5-v1'), cost('claude-opus-4-8-fast')]).toEqual([7, 9]);
  expect(cost('us.anthropic.claude-opus-5-v1')).toBe(11);
  expect(['fast', 'flex'].map((tier) => cost('claude-opus-5', { tier }))).toEqual([20, 2]);
});

test('an unknown model has no price, and a missing cache rate is not zero', () => {
  expect(dollars('house-model', { input: 1000 })).toBeUndefined();
  expect(dollars('gpt-5.5', { cache_creation: 1000 })).toBe(0.005);
});

test("a ledger's own rates go on top of the listed ones, from their day", () => {
  const own = {
    'house-model': { input: 1, output: 2 },
    'claude-haiku-4-5': [{ from: '2026-05-01', output: 4 }],
  };
  expect(dollars('house-model', { input: 1e6, output: 1e6, cache_read: 1e6 }, { own })).toBe(4);
  expect(dollars('claude-haiku-4-5-20251001', { input: 1e5, output: 1e5 }, { own })).toBe(0.5);
  expect(dollars('claude-haiku-4-5-20251001', { input: 1e5, output: 1e5 }, { own, day: '2026-04-30' })).toBe(
    0.6,
  );
});

test('the reduced table agrees with the library that it was made from', () => {
  const models = [
    'claude-opus-4-6',
    'claude-sonnet-4-5',
    'claude-opus-5-5',
    'gpt-5.5',
    'gpt-5.6-sol',
    'gpt-5.3-codex',
    'gemini-2.5-pro',
  ];
  const count = fc.noBias(fc.nat(150_000));
  const tokens = fc.record({ input: count, output: count, cache_read: count, cache_creation: count });
  fc.assert(
    fc.property(
      fc.constantFrom(...models),
      tokens,
      fc.constantFrom('2026-02-01', '2026-07-01', '2026-12-01'),
      (model, used, day) => {
        const usage = {
          input_tokens: used.input + used.cache_read + used.cache_creation,
          output_tokens: used.output,
          cache_read_tokens: used.cache_read,
          cache_write_tokens: used.cache_creation,
        };
        expect(dollars(model, used, { day })).toBeCloseTo(
          calcPrice(usage, model, { timestamp: new Date(day) }).total_price,
          8,
        );
      },
    ),
  );
});
