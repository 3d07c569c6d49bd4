import { calcPrice } from '@pydantic/genai-prices';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NANO, PriceList } from '../../../store/transcripts/prices/price.js';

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
])('%s is priced as the model that it names', (model) => {
  expect(dollars(model, { output: 1000 })).toBe(0.015);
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
