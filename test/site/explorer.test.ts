// Every figure of the explorer equals `stats`, and equals the sum of the list that it opens.
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { importSessions } from '../../engine/sessions/import/import.js';
import { contentsReader } from '../../site/models/contents.js';
import { addressOf, parametersIn, readQuestion } from '../../site/models/explorer/address.js';
import { answerTo } from '../../site/models/explorer/answer.js';
import { sortedGroups } from '../../site/models/explorer/list.js';
import { daysAsked, GROUPS, monthsNeeded } from '../../site/models/explorer/question.js';
import { Selection } from '../../site/models/explorer/selection.js';
import { fromMonthFile, joinFacts } from '../../site/models/explorer/usage.js';
import { readUsage } from '../../site/models/read-usage.js';
import { openSite, SECTIONS } from '../../site/parts.js';
import { formatCost, sumCosts } from '../../store/base/text/cost.js';
import { formatCount } from '../../store/base/text/format.js';
import { stats } from '../../store/queries/stats.js';
import { addDays } from '../../store/queries/totals/periods.js';
import { reportGroup } from '../../store/queries/totals/report.js';
import { checkpointPath } from '../../store/records/checkpoints/checkpoint.js';
import { sessionId } from '../support/history.js';
import { ClaudeSession } from '../support/transcripts.js';
import { World } from '../support/world.js';

// Its midnight is on no full hour of UTC.
const timezone = 'Asia/Kathmandu';
const HOUR_MS = 3_600_000;
const VALUES = {
  project: ['shop', 'till', 'café & co'],
  user: ['Dev', 'Kim'],
  model: ['claude-sonnet-4-5-20250929', 'claude-haiku-4-5-20251001', 'house-model'],
  provider: ['anthropic', 'unknown'],
  branch: ['main', 'unknown', 'fix/a,b?c#d', ...Array.from({ length: 9 }, (_, at) => `topic-${at}`)],
};
const anyOf = (name) => fc.constantFrom(...VALUES[name]);

const turn = fc.record({
  pauseHours: fc.constantFrom(0, 0, 5, 30, 400),
  model: anyOf('model'),
  branch: anyOf('branch'),
  output_tokens: fc.integer({ min: 1000, max: 90_000 }),
  // Neither model has a fast rate, which makes the cost approximate.
  speed: fc.constantFrom(undefined, undefined, undefined, 'fast'),
});
const plan = fc.record({
  project: anyOf('project'),
  startHour: fc.integer({ min: 0, max: 24 * 80 }),
  turns: fc.array(turn, { minLength: 1, maxLength: 4 }),
});

function sessionOf({ project, startHour, turns }, number) {
  const start = new Date(Date.parse('2025-12-10') + startHour * HOUR_MS).toISOString();
  const session = new ClaudeSession({ id: sessionId(number), cwd: `/home/dev/${project}`, start });
  for (const { pauseHours, model, branch, ...usage } of turns) {
    session.clock += pauseHours * HOUR_MS;
    session.branch = branch === 'unknown' ? '' : branch;
    session
      .prompt(`Task ${number}`)
      .tool('Read', { file_path: 'a.js' }, 'ok', { model })
      .answer('Done.', { model, usage });
  }
  return session;
}

let ledger, site, contents, built;

beforeAll(async () => {
  const w = new World({ lasting: true }).init();
  w.commit({ 'daybook.yaml': `format: 2\nsite: { timezone: ${timezone} }\n` });
  ledger = await w.open();
  const add = (sessions) => importSessions(ledger, { paths: sessions.map((each) => each.write(w.home)) });
  const sessions = fc.sample(fc.noBias(plan), 24).map(sessionOf);
  await add(sessions.slice(0, 14));
  w.git(w.ledger, 'config', 'user.name', 'Kim');
  // Kim goes on with one of Dev's sessions, and forks two. One fork is nothing but a copy.
  const forks = [
    sessions[0].fork(sessionId(90)),
    sessions[1].fork(sessionId(91)).prompt('Again').answer('Done.'),
  ];
  await add([...sessions.slice(14), sessions[2].prompt('More').answer('Done.'), ...forks]);
  const { session, turns } = w.json(['session', 'show', sessionId(3)]);
  const checkpoint = {
    ...{ id: 'c0ffee123456', created_at: session.ended_at, updated_at: session.ended_at },
    ...{
      project_id: session.project_id,
      branch: 'main',
      subject: 'Round once',
      author: 'Dev',
      patch_id: null,
    },
    ...{
      commits: [{ sha: 'ab'.repeat(20), parent: null, inferred: false }],
      attribution: 'snapshots',
      files: [],
    },
    turns: [{ session: session.short_id, turn: turns[0].id }],
  };
  w.commit({ [checkpointPath(checkpoint.id)]: JSON.stringify(checkpoint) });
  site = await openSite(ledger);
  contents = await contentsReader(ledger)();
  built = await readUsage(site, contents);
  return () => w.close();
});

const decoded = new Map();

/** What a browser has at an address: the question in it, and only the files that the question needs. */
function visit(address) {
  const { question, problems } = readQuestion(parametersIn(address));
  expect(problems).toEqual([]);
  const months = monthsNeeded(question, built.index).map((month) => {
    if (!decoded.has(month))
      decoded.set(month, fromMonthFile(JSON.parse(built.files.find((file) => file.month === month).content)));
    return decoded.get(month);
  });
  const usage = { ...joinFacts(months), index: built.index };
  const rows = sortedGroups(new Selection(usage, question)).map((group) =>
    reportGroup(group, question.by, usage.titles),
  );
  return { question, usage, rows };
}

function statsFor(question, more = {}) {
  const { session, ...filters } = question.filters;
  return stats(ledger, {
    ...filters,
    names: session && [session],
    ...daysAsked(question, built.index),
    timezone,
    ...more,
  });
}

/** Each cost anywhere in a page's data that is a link, bars and days of the calendar included. */
function linkedCosts(value) {
  if (typeof value !== 'object' || value === null) return [];
  const text = value.tip?.split(' ').at(-1) ?? value.text;
  const isCost = value.to && value.label !== 'Median session' && /^(~?<?\$|unpriced$)/.test(text);
  return isCost ? [{ text, to: value.to }] : Object.values(value).flatMap(linkedCosts);
}

const checked = new Map();

async function expectCostsToAddUp(shown) {
  for (const { text, to } of linkedCosts(shown)) {
    if (!checked.has(to)) {
      const { question, rows } = visit(to);
      // `stats` has no filter for a commit.
      const total = question.filters.commit ? sumCosts(rows) : await statsFor(question);
      expect(sumCosts(rows).cost_usd, to).toEqual(total.cost_usd && expect.closeTo(total.cost_usd, 9));
      expect(formatCost({ ...sumCosts(rows), cost_usd: total.cost_usd }), to).toBe(formatCost(total));
      checked.set(to, total);
    }
    expect(text, to).toBe(formatCost(checked.get(to)));
  }
}

const day = fc.integer({ min: -10, max: 120 }).map((count) => addDays('2025-12-10', count));
const anyQuestion = fc.record({
  period: fc.oneof(
    fc.constantFrom({}, { last: 30 }, { since: '2026-01-01', until: '2026-01-31' }),
    day.map((since) => ({ since })),
    fc.tuple(day, day).map((days) => ({ since: days.toSorted()[0], until: days.toSorted()[1] })),
  ),
  filters: fc
    .subarray(Object.keys(VALUES), { maxLength: 2 })
    .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, anyOf(name)])))),
  by: fc.shuffledSubarray(Object.keys(GROUPS), { maxLength: 2 }),
  compare: fc.boolean(),
});

test('the history has what makes totals hard', async () => {
  const all = await stats(ledger, { by: 'commit' });
  expect(all).toMatchObject({ sessions: 26, cost_incomplete: true, cost_approximate: true });
  expect(all.groups).toHaveLength(2);
  expect((await stats(ledger, { by: 'branch' })).groups.length).toBeGreaterThan(9);
  expect((await stats(ledger, { by: ['session', 'user'] })).groups).toHaveLength(27);
});

test('for any question, the figures and rows equal stats, and each cost opens a list that adds up to it', () =>
  fc.assert(
    fc.asyncProperty(fc.noBias(anyQuestion), async (asked) => {
      const { question, usage, rows } = visit(addressOf(asked, built.index));
      const answer = answerTo(question, usage);
      expect(answer).toEqual(answerTo(asked, built));

      const compare = asked.compare && Boolean(asked.period.since ?? asked.period.last);
      const expected = await statsFor(asked, { by: asked.by, compare });
      const byKey = (groups) => groups.toSorted((a, b) => (a.key < b.key ? -1 : 1));
      expect(byKey(rows)).toEqual(byKey(expected.groups));
      const [spend, , sessions] = answer.figures;
      if (!spend) return void expect(expected.sessions).toBe(0);
      expect([spend.text, sessions.text]).toEqual([formatCost(expected), formatCount(expected.sessions)]);
      expect(visit(sessions.to).rows).toHaveLength(expected.sessions);
      await expectCostsToAddUp(answer);
    }),
    { numRuns: 30 },
  ));

test.each(['', 'costs', 'projects', 'people'])(
  'so does each cost on the pages under /%s',
  async (section) => {
    const pages = [];
    for (const part of await SECTIONS[section](site, contents))
      for await (const { page } of part.files()) pages.push(page);
    expect(linkedCosts(pages).length).toBeGreaterThan(5);
    await expectCostsToAddUp(pages);
  },
);

test('a ranking that is cut leads to all its rows', () => {
  const { sections } = answerTo(visit('costs/').question, built);
  const { grid } = sections.find(({ title }) => title === 'By branch');
  const [others] = grid.rows[8].cells;
  expect(others.text).toBe(`${visit(others.to).rows.length - 8} others`);
});

test.each([
  ['since=03/04/2026', '"since" is 03/04/2026, and must be a day or a month'],
  ['since=2026-02-02&until=2026-01-01', '"until" is before "since"'],
  ['by=constructor', '"by" is constructor'],
  ['last=99999999', '"last" is 99999999'],
  ['until=0001-01', '"until" is 0001-01'],
])('the address ?%s is answered without that part, and says so', (query, problem) => {
  const { question, problems } = readQuestion(parametersIn(`costs/?${query}`));
  expect(answerTo(question, built, problems).advice[0].text).toContain(problem);
});
