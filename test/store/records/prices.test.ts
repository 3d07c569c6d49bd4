import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { showPrices, stats, verify } from '../../../store/queries/index.js';
import { readPriceList } from '../../../store/records/prices/formats/read.js';
import { refreshPrices } from '../../../store/records/prices/refresh.js';
import { ledgerWith } from '../../support/history.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { writeFile } from '../../support/world.js';
import { team } from '../sync/team.js';

const refresh = (ledger, list, asOf) =>
  refreshPrices(ledger, readPriceList('list.json', JSON.stringify(list)), { source: 'list.json', asOf });
const outputRates = async (ledger, models, day = '2026-12-01') =>
  (await showPrices(ledger, { models, day })).models.map(({ rates }) => rates?.output);
const own = (outputs) => ({
  models: Object.fromEntries(Object.entries(outputs).map(([model, output]) => [model, { input: 1, output }])),
});

// 10 tokens of input, 20 of output, 30 read from the cache and 40 written to it.
const houseSession = () =>
  new ClaudeSession({ model: 'house-1', start: '2026-11-05T10:00:00Z' }).prompt('Go').answer('Done.');

test('a refresh from an address prices stored calls, keeps no credential, and tells how old it is', async () => {
  const { w, ledger } = await ledgerWith(houseSession());
  const model = {
    id: 'house',
    match: { or: [{ equals: 'house-1' }, { regex: '^(a+)+$' }] },
    prices: { input_mtok: 100, output_mtok: 1000 },
  };
  const server = createServer(({ headers, url }, response) => {
    response.statusCode = headers.authorization && url.startsWith('/data.json') ? 200 : 404;
    response.end(JSON.stringify([{ id: 'openai', models: [model] }]));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const from = (file, ...flags) =>
    w.later([
      'prices',
      'refresh',
      `http://robin:swordfish@${host}/${file}?key=swordfish`,
      '--as-of',
      '2026-11-01',
      ...flags,
    ]);

  expect((await from('absent.json')).error.message).toBe(
    `Cannot fetch http://${host}/absent.json (it answered 404).`,
  );
  expect(await from('data.json', '--dry-run')).toMatchObject({ added: ['house'], changed: [] });
  expect(await stats(ledger, {})).toMatchObject({ cost_usd: null, unpriced_models: ['house-1'] });
  expect(await from('data.json')).toMatchObject({ source: `http://${host}/data.json`, models: 1 });
  expect(await stats(ledger, {})).toMatchObject({
    cost_usd: 0.028,
    cost_incomplete: false,
    prices_as_of: '2026-11-01',
    calls_after_prices: 1,
  });
  expect(w.daybook(['stats']).stdout).toContain('The prices are older than 1 call.');
  expect(w.git(w.ledger, 'log', '--patch', '--', 'prices')).not.toMatch(/swordfish|\(a\+\)/);
  await refresh(ledger, own({ 'house-1': 1 }), '2026-11-05');
  expect((await stats(ledger, {})).calls_after_prices).toBe(0);
});

test("LiteLLM's rates of today leave earlier days as they were", async () => {
  const { ledger } = await ledgerWith();
  const listed = (rate) => {
    const model = {
      litellm_provider: 'anthropic',
      mode: 'chat',
      input_cost_per_token: 2e-6,
      output_cost_per_token: rate,
      input_cost_per_token_flex: 1e-6,
    };
    return {
      'claude-opus-4-8': model,
      'anthropic/house-2': model,
      resold: { ...model, litellm_provider: 'azure' },
    };
  };
  expect(await refresh(ledger, listed(7e-6), '2026-12-14')).toMatchObject({
    added: ['house-2'],
    changed: ['claude-opus-4-8'],
  });
  expect(await refresh(ledger, listed(7e-6), '2026-12-15')).toMatchObject({ added: [], changed: [] });
  await refresh(ledger, listed(9e-6), '2026-12-16');
  const on = (day) => outputRates(ledger, ['claude-opus-4-8', 'house-2', 'resold'], day);
  expect(await on('2026-12-13')).toEqual([25, 7, undefined]);
  expect(await on('2026-12-15')).toEqual([7, 7, undefined]);
  expect(await on('2026-12-16')).toEqual([9, 9, undefined]);
  const [{ rates }] = (await showPrices(ledger, { models: ['claude-opus-4-8'], day: '2026-12-16' })).models;
  expect(rates.tiers).toMatchObject({ fast: 2, flex: 0.5 });
});

test('an id that was priced by its beginning keeps that price for the days before a list named it', async () => {
  const { ledger } = await ledgerWith();
  const model = { litellm_provider: 'gemini', input_cost_per_token: 1e-6, output_cost_per_token: 3e-6 };
  await refresh(ledger, { 'gemini/gemini-2.5-pro-preview-05-06': model }, '2026-12-14');
  const on = (day) => outputRates(ledger, ['gemini-2.5-pro-preview-05-06'], day);
  expect([await on('2026-12-13'), await on('2026-12-14')]).toEqual([[10], [3]]);
});

test('the newer list wins, built in or refreshed, and daybook.yaml wins over both', async () => {
  const { w, ledger } = await ledgerWith();
  await refresh(ledger, own({ 'gpt-5.5': 1, 'house-1': 2 }), '2026-01-01');
  await refresh(ledger, own({ 'gpt-5.4': 3, 'house-2': 4 }), '2026-11-01');
  w.commit({ 'daybook.yaml': 'format: 1\nprices: {house-2: {output: 5}}\n' });
  expect(await outputRates(ledger, ['gpt-5.5', 'house-1', 'gpt-5.4', 'house-2'])).toEqual([30, 2, 3, 5]);
});

test('a model that a list gives only one rate is reported as still unpriced', async () => {
  const { ledger } = await ledgerWith();
  const list = { models: { 'house-1': { input: 1 }, 'gpt-5.5': { input: 1 } } };
  expect(await refresh(ledger, list)).toMatchObject({ changed: ['gpt-5.5'], unpriced: ['house-1'] });
});

test('two clones that both refreshed end with the newer rate of every model', async () => {
  const { desk, laptop } = await team();
  await refresh(desk.ledger, own({ both: 1, desk: 2 }), '2026-11-01');
  await refresh(laptop.ledger, own({ both: 3, laptop: 4 }), '2026-11-02');
  for (const clone of [desk, laptop, desk]) expect((await clone.sync()).obstacles).toEqual([]);
  expect(desk.head()).toBe(laptop.head());
  expect(await outputRates(desk.ledger, ['both', 'desk', 'laptop'])).toEqual([3, 2, 4]);
});

test('a file in another encoding gives the same table, and the table is itself a list to refresh from', async () => {
  const { w, ledger } = await ledgerWith();
  const text =
    'as_of: 2026-11-01\r\nmodels:\r\n  House-1: {input: 1, output: 2, cache_read: null, aliases: [HOME]}\r\n';
  w.daybook(['prices', 'refresh', writeFile(w.path('list.yaml'), Buffer.from(`\ufeff${text}`, 'utf16le'))]);
  expect(await outputRates(ledger, ['house-1', 'home'])).toEqual([2, 2]);
  const stored = await (await ledger.head()).text('prices/table.json');
  expect(readPriceList('table.json', stored)).toMatchObject({
    as_of: '2026-11-01',
    models: { 'house-1': { aliases: ['home'], schedule: [{ input: 1, output: 2 }] } },
  });
});

test.for([
  ['', /is not a price list/],
  ['{"a": {"litellm_provider": "open', /is cut short/],
  ['<!doctype html>', /is a web page/],
  ['{"models": {}}', /holds no prices/],
  [
    '[{"id": "openai", "models": [{"id": "a", "prices": {"input_mtok": -1, "output_mtok": 1}}]}]',
    /holds no prices/,
  ],
  ['models:\n  a:\n    input: 1\n    outptu: 2', /list:2: .*outptu/],
  ['models:\n  a:\n    input: cheap', /list:3: .*input/],
])('the list %j is refused', ([text, message]) => {
  expect(() => readPriceList('list', text)).toThrow(message);
});

test('a list from the future is refused, and a damaged table is reported until a refresh replaces it', async () => {
  const { w, ledger } = await ledgerWith();
  expect(() => refresh(ledger, own({ a: 1 }), '2999-01-01')).toThrow(/future/);
  w.commit({ 'prices/table.json': '<<<<<<< ours' });
  expect(await outputRates(ledger, ['gpt-5.5'])).toEqual([30]);
  expect((await verify(ledger, {})).problems).toMatchObject([{ path: 'prices/table.json' }]);
  await refresh(ledger, own({ a: 1 }));
  expect((await verify(ledger, {})).problems).toEqual([]);
});
