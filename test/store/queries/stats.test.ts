import { beforeAll, expect, test } from 'vitest';
import { listProjects } from '../../../store/queries/projects.js';
import { showSession } from '../../../store/queries/session.js';
import { listSessions } from '../../../store/queries/sessions.js';
import { GROUPINGS, stats } from '../../../store/queries/stats.js';
import { ledgerWith, sessionId } from '../../support/history.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World } from '../../support/world.js';

// A call of Sonnet 4.5: 10 × $3 + 20 × $15 + 30 × $0.30 + 40 × $3.75 for a million.
const CALL = 0.000489;
let w, ledger;

beforeAll(async () => {
  w = new World({ lasting: true }).init();
  const sessions = [
    { cwd: '/home/dev/work/api', start: '2026-03-01T18:20:00Z' },
    { cwd: '/home/dev/play/api', start: '2026-03-01T23:59:58Z', branch: '=cmd' },
    { cwd: '/home/dev/shop', start: '2026-04-06T08:00:00Z', model: 'house-model' },
  ];
  sessions.forEach((options, at) =>
    new ClaudeSession({ id: sessionId(at), ...options })
      .prompt('Go')
      .tool('Write', { file_path: `${options.cwd}/a.js`, content: 'a\nb\n' })
      .answer('Done.')
      .write(w.home),
  );
  w.daybook(['import']);
  ledger = await w.open();
  return () => w.close();
});

const callsBy = async (input) =>
  Object.fromEntries((await stats(ledger, input)).groups.map(({ key, model_calls }) => [key, model_calls]));
const listed = async (input) => (await listSessions(ledger, input)).sessions.map(({ id }) => Number(id[7]));

test('an unknown model is unpriced, never free', async () => {
  expect(await stats(ledger, {})).toMatchObject({ cost_usd: 4 * CALL, unpriced_models: ['house-model'] });
  expect((await listSessions(ledger, {})).sessions.map(({ cost_usd }) => cost_usd)).toEqual([
    null,
    2 * CALL,
    2 * CALL,
  ]);
  expect(w.daybook(['stats', '--by', 'model']).stdout).toMatch(/house-model .* unpriced/);
});

test('a session without token counts is never free, alone or in a total', async () => {
  const { w, ledger } = await ledgerWith(new ClaudeSession().prompt('Go').answer('Done.'));
  const history = [
    { _meta: { schema_version: '1', source: 'agent_reconstruction', agent_id: 'Ox00' } },
    { seq: 1, type: 'user', content: 'Plan it' },
    { seq: 2, type: 'assistant', content: 'Two steps.' },
  ];
  w.daybook(['capture-prior'], { input: history.map((line) => JSON.stringify(line)).join('\n') });
  expect(await stats(ledger, { by: 'agent' })).toMatchObject({
    cost_usd: CALL,
    unmetered_prompts: 1,
    groups: [
      { cost_usd: CALL, unmetered_prompts: 0 },
      { cost_usd: null, unmetered_prompts: 1 },
    ],
  });
  expect(w.daybook(['stats', '--by', 'agent']).stdout).toMatch(
    /unpriced\nTotal .*\$0.00\+\n[^]*leave out 1 prompt\./,
  );
});

test.each(GROUPINGS)('groups by %s add up to the total', async (by) => {
  const { groups, ...total } = await stats(ledger, { by });
  const sum = (of) => groups.reduce((all, group) => all + of(group), 0);
  expect([sum((g) => g.prompts), sum((g) => g.tool_calls), sum((g) => g.tokens.cache_read)]).toEqual([
    3, 3, 180,
  ]);
  expect(sum((g) => g.cost_usd ?? 0)).toBeCloseTo(total.cost_usd, 12);
});

test('each call falls on its own day, in the zone that is asked for', async () => {
  expect(await callsBy({ by: 'day' })).toEqual({ '2026-03-01': 3, '2026-03-02': 1, '2026-04-06': 2 });
  expect(await callsBy({ by: 'day', timezone: 'Asia/Kathmandu' })).toEqual({
    '2026-03-02': 4,
    '2026-04-06': 2,
  });
  expect(await callsBy({ by: 'week' })).toEqual({ '2026-02-23': 3, '2026-03-02': 1, '2026-04-06': 2 });
  expect(await callsBy({ by: 'month', until: '2026-03-01' })).toEqual({ '2026-03': 3 });
  expect(await callsBy({ by: 'month', since: '2026-03-01T18:20:02Z', until: '2026-03' })).toEqual({
    '2026-03': 3,
  });
  expect(w.json(['stats', '--by', 'day'], { env: { TZ: 'America/New_York' } }).groups[0].model_calls).toBe(4);
});

test('lists take the same filters, and page by cursor', async () => {
  expect(await listed({ project: 'api' })).toEqual([1, 0]);
  expect(await listed({ project: 'work/api' })).toEqual([0]);
  expect(await listed({ model: 'claude-sonnet-4-5', branch: 'main', user: 'dev' })).toEqual([0]);
  expect(await listed({ provider: 'anthropic', since: '2026-03-02' })).toEqual([1]);
  expect(await listed({ agent: "' OR 1 --" })).toEqual([]);
  const first = await listSessions(ledger, { limit: 2 });
  expect(await listSessions(ledger, { limit: 2, cursor: first.next_cursor })).toMatchObject({
    sessions: [{ id: sessionId(0) }],
    next_cursor: null,
  });
});

test('projects and turns agree with the totals', async () => {
  expect((await listProjects(ledger, {})).projects).toMatchObject([
    { name: 'shop', cost_usd: null },
    { name: 'play/api', cost_usd: 2 * CALL, files: [{ path: 'a.js', sessions: 1, added: 2, removed: 0 }] },
    { name: 'work/api' },
  ]);
  expect((await showSession(ledger, { name: sessionId(0) })).turns).toMatchObject([
    { seq: 1, cost_usd: 2 * CALL },
  ]);
});

test('CSV has a row for each group, and text stays text in a spreadsheet', () => {
  expect(w.daybook(['stats', '--by', 'branch', '--csv']).stdout.split('\n').slice(0, 2)).toEqual([
    'branch,sessions,prompts,tool_calls,failed_tool_calls,input,output,cache_read,cache_creation,cost_usd,unpriced_models,cost_incomplete,cost_approximate',
    "'=cmd,1,1,1,0,20,40,60,80,0.000978,,false,false",
  ]);
});

test.each([
  [{ since: '03/04/2026' }, '2026-03-01'],
  [{ until: '2026-02-30' }, '2026-03-01'],
  [{ timezone: 'Mars/Olympus' }, 'IANA'],
  [{ cursor: 'nonsense' }, 'next_cursor'],
  [{ limit: 5001 }, 'Correct'],
])('%o is wrong usage', async (input, advice) => {
  await expect(listSessions(ledger, input)).rejects.toMatchObject({
    code: 'usage',
    fix: expect.stringContaining(advice),
  });
});

test('a name is any unique prefix or suffix; others get candidates or a suggestion', async () => {
  const { name } = (await listSessions(ledger, {})).sessions[0];
  for (const given of ['2026-04', name.slice(-5), '00000002']) {
    expect((await showSession(ledger, { name: given })).session.name).toBe(name);
  }
  await expect(showSession(ledger, { name: '2026-03' })).rejects.toThrow('matches 2 sessions');
  await expect(showSession(ledger, { name: name.replace('dev', 'dve') })).rejects.toMatchObject({
    fix: expect.stringContaining(name),
  });
});

test('prices in daybook.yaml apply at once, and a wrong one names its line', async () => {
  const { w, ledger } = await ledgerWith(
    new ClaudeSession({ model: 'house-model' }).prompt('Go').answer('Done.'),
  );
  expect((await stats(ledger, {})).cost_usd).toBeNull();
  w.commit({ 'daybook.yaml': 'format: 1\nprices:\n  house-model: { input: 100, output: 100 }\n' });
  expect(await stats(ledger, {})).toMatchObject({ cost_usd: 0.01, unpriced_models: [] });
  w.commit({ 'daybook.yaml': 'format: 1\nprices:\n  house-model:\n    input: cheap\n' });
  await expect(stats(ledger, {})).rejects.toThrow(/daybook.yaml:4: prices.house-model.*input/);
});
