import { beforeAll, expect, test } from 'vitest';
import { listProjects } from '../../../store/queries/projects.js';
import { showSession } from '../../../store/queries/session.js';
import { listSessions } from '../../../store/queries/sessions.js';
import { stats } from '../../../store/queries/stats.js';
import { GROUPINGS } from '../../../store/queries/totals/facts.js';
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

test('two groupings divide each other, however they are given', () => {
  const { by, groups } = w.json(['stats', '--by', 'month', '--by', 'project']);
  expect([by, ...groups.map(({ keys }) => keys)]).toEqual([
    'month,project',
    ['2026-03', 'play/api'],
    ['2026-03', 'work/api'],
    ['2026-04', 'shop'],
  ]);
  expect(w.daybook(['stats', '--by', 'month,project', '--csv']).stdout).toMatch(
    /^month,project,sessions,.*\n2026-03,play\/api,1,/,
  );
});

test("a session's group holds only the period's share of it", async () => {
  const { groups } = await stats(ledger, { by: 'session', until: '2026-03-01' });
  expect(groups.map(({ title, cost_usd }) => [title, cost_usd])).toEqual([
    ['Go', 2 * CALL],
    ['Go', CALL],
  ]);
});

test('a comparison keeps the groups that have ended, and names what moved most', async () => {
  const day = { since: '2026-03-02', until: '2026-03-02', compare: true };
  expect(await stats(ledger, { ...day, by: 'project' })).toMatchObject({
    cost_usd: CALL,
    previous: { cost_usd: 3 * CALL },
    previous_period: { since: '2026-03-01', until: '2026-03-01' },
    change_usd: -2 * CALL,
    groups: [
      { key: 'play/api', change_usd: 0 },
      { key: 'work/api', sessions: 0, change_usd: -2 * CALL },
    ],
    movers: [{ by: 'project', key: 'work/api' }],
  });
  const { stdout } = w.daybook(['stats', '--since', day.since, '--until', day.until, '--compare']);
  expect(stdout).toMatch(/\(−67%\)[^]*MOVED MOST.*\nproject +work\/api .*\nbranch +main .*\n\n/);
  await expect(stats(ledger, { compare: true })).rejects.toThrow('needs a period');
  await expect(stats(ledger, { compare: true, since: '999999999w' })).rejects.toThrow('too long');
});

test.each([
  ['2026-03', '2026-03', '2026-02-01', '2026-02-28'],
  ['2026-01', '2026-03', '2025-10-01', '2025-12-31'],
  // The clocks go forward on the 29th.
  ['2026-03-30', '2026-04-05', '2026-03-23', '2026-03-29'],
  ['2026-03-02T10:00Z', '2026-03-02T12:00Z', '2026-03-02T08:00:00.000Z', '2026-03-02T10:00:00.000Z'],
])('the period before %s to %s is %s to %s', async (since, until, ...before) => {
  const { previous_period } = await stats(ledger, { since, until, timezone: 'Europe/Paris', compare: true });
  expect(Object.values(previous_period)).toEqual(before);
});

test('--me is your name in git, or the person whose email you have', () => {
  expect(w.json(['session', 'list', '--me']).sessions).toHaveLength(3);
  w.exec('git', ['config', '--global', 'user.name', 'laptop']);
  w.exec('git', ['config', '--global', 'user.email', 'me@example.com']);
  expect(w.json(['stats', '--me']).sessions).toBe(0);
  w.commit({ 'daybook.yaml': 'format: 2\npeople:\n  dev: [me@example.com]\n' });
  expect(w.json(['stats', '--me']).sessions).toBe(3);
});

test('a sorted list pages through ties', async () => {
  const first = await listSessions(ledger, { sort: 'cost', limit: 1 });
  expect(first.sessions[0].id).toBe(sessionId(1));
  expect(await listed({ sort: 'cost', cursor: first.next_cursor })).toEqual([0, 2]);
  await expect(listed({ cursor: first.next_cursor })).rejects.toThrow('cursor');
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
    'branch,sessions,prompts,tool_calls,failed_tool_calls,input,output,cache_read,cache_creation,cost_usd,unpriced_models,cost_incomplete,cost_approximate,declined_tool_calls,active_seconds',
    "'=cmd,1,1,1,0,20,40,60,80,0.000978,,false,false,0,3",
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
