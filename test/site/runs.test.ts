import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectAccessible, openTab, PHONE, serveFolder } from '../support/browser.js';
import { end, eventually, shell, workflowFiles, Workshop } from '../support/workflows.js';
import { writeFile } from '../support/world.js';
import { MARKUP } from './ledger.js';

const ask = (id, message, more = {}) => ({ id, type: 'approval', message, ...more });
const edgesOf = (text) =>
  text
    .split(' ')
    .map((edge) => edge.split(/[>:]/))
    .map(([from, to, verdict]) => ({ from, to, case: verdict }));

let w, site, made;

function makeRuns() {
  const both = (...branches) => ({ id: 'both', type: 'parallel', branches });
  w.commit({
    ...workflowFiles(
      'release',
      [ask('ask', 'Release {{.Event.Payload.v}}?', { timeout_sec: 86_400 }), end('ship')],
      { edges: edgesOf('ask>ship:approved') },
    ),
    ...workflowFiles(
      'pair',
      [both('legal', 'finance'), ask('legal', `Lawful? ${MARKUP}`), ask('finance', 'Affordable?')],
      { edges: [] },
    ),
    ...workflowFiles(
      'faulty',
      [{ id: 'pick', type: 'switch', cases: [{ when: 'false', case: 'no' }] }, end('no')],
      { edges: edgesOf('pick>no:default') },
    ),
    // Both of the branch's targets are reached, one of them by way of the other.
    ...workflowFiles(
      'build',
      [
        { id: 'pick', type: 'branch', expr: 'true' },
        both('left', 'right'),
        end('left'),
        end('right'),
        shell('pack', `test -e ${w.path('mended')}`),
      ],
      { edges: edgesOf('pick>both:true pick>pack:default both>pack') },
    ),
    'workflows/typo/workflow.yaml': 'name: [',
  });
  const requests = (id, count) =>
    Array.from({ length: count }, (_, at) => [`workflows/${id}/requests/${at}.yaml`, `v: 2.${at + 1}`]);
  w.commit(
    Object.fromEntries([
      ...requests('release', 8),
      ...requests('faulty', 7),
      ...requests('pair', 1),
      ...requests('build', 1),
    ]),
  );
  const { runs } = w.json(['engine', '--once']);
  const idsOf = (id) => runs.flatMap(({ workflow_id, run_id }) => (workflow_id === id ? run_id : []));
  const [rejected, answered] = idsOf('release');
  const [failed] = idsOf('build');
  w.daybook(['runs', 'reject', rejected, '--comment', `Not on a Friday. ${MARKUP}`]);
  writeFile(w.path('mended'), '');
  const retry = w.json(['runs', 'retry', failed]).run_id;
  // With its remote away, a clone can only commit the answer.
  w.git(w.ledger, 'remote', 'add', 'origin', w.path('away'));
  w.daybook(['runs', 'approve', answered]);
  return { rejected, answered, failed, retry, pair: idsOf('pair')[0] };
}

const ROWS = [
  { name: 'apple', note: `${'filler '.repeat(400)}needle`, weight: 0.1234567 },
  { name: 'Zebra', note: 'an apple a day', weight: 0.1234568 },
  { name: 'item 10', note: '=1+1', weight: 2 },
  { name: 'item 9', note: 'Straße', weight: null },
  { name: 'Éclair', note: MARKUP, weight: 10 },
];

beforeAll(async () => {
  w = new Workshop({ lasting: true }).init();
  made = makeRuns();
  w.daybook(['table', 'import', 'things', writeFile(w.path('rows.json'), JSON.stringify(ROWS))]);
  w.daybook(['build', '--no-search', '--out', w.path('site')]);
  site = await serveFolder(w.path('site'));
});

afterAll(() => (site?.close(), w.close()));

async function open(context, path) {
  const page = await openTab(context);
  await page.goto(site.url + path);
  return page;
}

const textsOf = (page, selector) => page.locator(selector).allInnerTexts();

async function expectUsable(page) {
  await expectAccessible(page);
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
  await page.setViewportSize(PHONE.viewport);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
    PHONE.viewport.width,
  );
}

test('a run shows each question with its deadline and commands, and then who answered what', async (context) => {
  const page = await open(context, `runs/${made.rejected}/`);
  expect(await textsOf(page, 'main .status.passed')).toEqual([]);
  expect(await page.locator('.facts .status').innerText()).toBe('Rejected');
  expect(await page.locator('.advice').innerText()).toMatch(
    /"ask" was rejected by dev@example.com at .*\s+Question: Release 2\.\d\?\nComment: Not on a Friday.*\nThe deadline was /,
  );
  await expectUsable(page);

  await page.goto(`${site.url}runs/${made.pair}/`);
  expect(await textsOf(page, '.advice:has-text("Affordable?") code')).toEqual(
    ['approve', 'reject'].map((verb) => `daybook runs ${verb} ${made.pair} --node finance`),
  );
  expect(await page.locator('main').innerText()).not.toContain('Running');
  await page.goto(`${site.url}runs/${made.answered}/`);
  expect(await page.locator('.advice').innerText()).toMatch(
    /was approved by dev@[^]*No engine has carried that out/,
  );
  expect(await textsOf(page, '.advice code')).toEqual([]);
  await page.goto(`${site.url}workflows/release/`);
  expect(await page.locator('.figures').innerText()).toMatch(/Succeeded\n–\n.*1 rejected/);
  expect(await page.locator('.history .rejected').count()).toBe(2);
});

test('the overview has every waiting run, failure and broken workflow, and its links add up', async (context) => {
  const page = await open(context, '');
  const section = (title) => page.locator('section', { has: page.getByRole('heading', { name: title }) });
  expect(await section('Broken workflows').locator('li').innerText()).toMatch(/^typo\nLine 1: /);
  for (const title of ['Waiting for a person', 'Failing']) {
    await section(title).getByText('2 more').click();
    expect(await section(title).locator('li:visible').count()).toBe(7);
  }
  expect(await section('Waiting for a person').innerText()).toContain('Release 2.8?');
  await expectUsable(page);
  await page.getByRole('link', { name: 'All waiting' }).click();
  await page.getByText('7 of 18 runs').waitFor();
});

test('the list of runs asks its questions, marks retries, and filters as the command does', async (context) => {
  const page = await open(context, 'runs/');
  expect(await page.locator('#waiting tr', { hasText: 'Affordable?' }).innerText()).toContain(
    `approve ${made.pair} --node finance`,
  );
  expect(await page.locator('#waiting tr', { hasText: 'Release 2.8?' }).innerText()).toContain('until ');
  const built = await textsOf(page, '#runs tbody tr');
  await page.getByLabel('Trigger').selectOption('manual');
  await page.locator('.chip').waitFor();
  expect(await textsOf(page, '#runs tbody tr')).toEqual(built);

  await page.getByLabel('Workflow').selectOption('build');
  await page.getByText('2 of 18 runs').waitFor();
  expect(await textsOf(page, '#runs td:nth-child(3) small')).toEqual([
    `retry of ${made.failed.slice(0, 8)}`,
    `retried as ${made.retry.slice(0, 8)}`,
  ]);
  await page.goto(`${site.url}runs/?outcome=failed&workflow=faulty`);
  await page.getByText('Status: Failed').first().waitFor();
  const listed = w.json(['runs', 'list', '--status', 'failed', '--workflow', 'faulty']).runs;
  expect(await page.$$eval('#runs a', (all) => all.map(({ pathname }) => pathname))).toEqual(
    listed.map(({ run_id }) => `/runs/${run_id}/`),
  );
  await expectUsable(page);
});

test("a retry's path has only the links that were taken, and a step comes after the branches before it", async (context) => {
  const page = await open(context, `runs/${made.retry}/`);
  expect(await page.locator('.edge.untaken').allTextContents()).toEqual([expect.stringContaining('default')]);
  for (const path of [`runs/${made.retry}/`, 'workflows/build/']) {
    await page.goto(site.url + path);
    const boxOf = (name) => page.locator('.graph .node', { hasText: name }).boundingBox();
    const left = await boxOf('left');
    expect((await boxOf('pack')).x).toBeGreaterThan(left.x + left.width);
  }
});

test('a table orders and filters as the command does', async (context) => {
  const page = await open(context, 'tables/things/');
  const cases = [
    ['sort=1', ['--order', 'name'], [2, 1, 3, 4, 5]],
    ['sort=3&order=desc', ['--order', 'weight:desc'], [5, 3, 2, 1, 4]],
    ['q=needle', ['--search', 'needle'], [1]],
    ['q=STRASSE', ['--search', 'STRASSE'], [4]],
    ['q=0.1234567', ['--search', '0.1234567'], [1]],
    // Every row's created_at has the year.
    [`q=${new Date().getUTCFullYear()}`, ['--search', String(new Date().getUTCFullYear())], []],
    [
      'where=weight:gt:0.1234567&where=weight:lt:10',
      ['--where', 'weight:gt:0.1234567', '--where', 'weight:lt:10'],
      [2, 3],
    ],
  ];
  for (const [address, flags, ids] of cases) {
    await page.goto(`${site.url}tables/things/?${address}`);
    await page.getByRole('link', { name: 'Reset' }).waitFor();
    expect((await textsOf(page, '.rows td:first-child')).map(Number), address).toEqual(ids);
    expect(w.json(['table', 'query', 'things', ...flags]).rows.map(({ id }) => id)).toEqual(ids);
  }
  expect(await textsOf(page, '.rows td:nth-child(4)')).toEqual(['0.1234568', '2.000000']);
});

test('a condition on one column is added, refused if it is wrong, and its rows are downloaded', async (context) => {
  const page = await open(context, 'tables/things/');
  const add = async (column, op, value) => {
    await page.getByRole('combobox', { name: 'Column' }).selectOption(column);
    await page.getByRole('combobox', { name: 'Condition' }).selectOption(op);
    await page.getByLabel('Value').fill(value);
    await page.keyboard.press('Enter');
  };
  await add('name', 'contains', 'L');
  await page.getByText('2 of 5 rows').waitFor();
  await add('weight', 'gt', 'heavy');
  await page.getByText('"heavy" is not a number').waitFor();
  await page.getByRole('link', { name: 'Remove weight is above heavy' }).click();
  await page.getByText('daybook table query things --where name:contains:L').waitFor();

  for (const [format, button] of [
    ['csv', 'Download these as CSV'],
    ['json', 'As JSON'],
  ]) {
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText(button).click()]);
    expect(fs.readFileSync(await download.path(), 'utf8')).toBe(
      w.daybook(['table', 'export', 'things', '--format', format, '--where', 'name:contains:L']).stdout,
    );
  }
  await expectUsable(page);
});

// It changes the ledger, so it comes last.
test('under serve, filtered runs and rows follow the ledger, and so does what is downloaded', async (context) => {
  const server = w.start(['serve', '--port', '0', '--json']);
  const { url } = await eventually(() => JSON.parse(server.stdout));
  const page = await openTab(context);
  await page.goto(`${url}runs/?outcome=waiting&workflow=release`);
  await page.getByText('6 of 18 runs').waitFor();
  const id = (await page.locator('#runs a').first().getAttribute('href')).split('/')[2];
  w.daybook(['runs', 'reject', id]);
  await page.getByText('5 of 18 runs').waitFor();
  expect(await page.locator('#waiting').isVisible()).toBe(false);

  await page.goto(`${url}tables/things/?where=name:contains:item`);
  await page.getByText('2 of 5 rows').waitFor();
  await page.getByLabel('Value').fill('half typed');
  w.daybook(['table', 'insert', 'things', 'name=item 11']);
  await page.getByText('3 of 6 rows').waitFor();
  expect(await page.getByLabel('Value').inputValue()).toBe('half typed');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('As JSON').click()]);
  expect(JSON.parse(fs.readFileSync(await download.path(), 'utf8'))).toHaveLength(3);
  await page.close();
});
