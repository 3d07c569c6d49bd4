// Open pages under `daybook serve`, which share one ledger and one server.
import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectAccessible, openTab } from '../support/browser.js';
import { filesOf } from '../support/folders.js';
import { sessionId } from '../support/history.js';
import { serve } from '../support/server.js';
import { ClaudeSession } from '../support/transcripts.js';
import { Workshop } from '../support/workflows.js';
import { fillLedger } from './ledger.js';

let w, url, made;

beforeAll(async () => {
  w = new Workshop({ lasting: true }).init();
  made = fillLedger(w);
  ({ url } = await serve(w));
});

afterAll(() => w.close());

const head = () => w.git(w.ledger, 'rev-parse', '--short=7', 'HEAD');
const addRows = (table, csv) => w.daybook(['table', 'import', table, '-'], { input: csv });
const add = (...sessions) => w.daybook(['import', ...sessions.map((session) => session.write(w.home))]);
const caughtUp = (page) => page.locator('footer', { hasText: `Ledger at ${head()}` }).waitFor();
const topOf = async (locator) => Math.round((await locator.boundingBox()).y);

/** The mark that it leaves on the window is gone if the page is loaded again. */
async function open(context, path, options = {}) {
  const page = await openTab(context, options);
  await page.goto(url + path);
  await page.evaluate(() => (window.isTheSamePage = true));
  return page;
}

const expectNoReload = async (page) => expect(await page.evaluate(() => window.isTheSamePage)).toBe(true);

async function expectServedAsBuilt() {
  w.daybook(['build', '--out', w.path('built'), '--no-search']);
  const files = Object.entries(filesOf(w.path('built'))).filter(
    ([name]) => !/^(\.|assets|stamp|404)/.test(name),
  );
  const contentOf = (text) => /<main[^]*<\/main>/.exec(text)?.[0] ?? text;
  expect(files.length).toBeGreaterThan(25);
  for (const [name] of files) {
    const response = await fetch(url + name.replace(/index\.html$/, ''));
    const built = fs.readFileSync(w.path('built', name), 'latin1');
    expect(contentOf(Buffer.from(await response.arrayBuffer()).toString('latin1')), name).toBe(
      contentOf(built),
    );
  }
}

test('every file that a build writes is served with the same content, whatever has changed since the last request', async () => {
  await fetch(`${url}runs/`);
  w.json(['runs', 'retry', made.failed], { status: null });
  await expectServedAsBuilt();
  const { path } = w.runs().find(({ run_id }) => run_id === made.passed);
  w.commit({ [`${path}/state.json`]: 'damaged' });
  await expectServedAsBuilt();
  expect(await (await fetch(`${url}runs/${made.passed}/`)).text()).toContain('A record cannot be read');

  const statusOf = async (path) => (await fetch(url + path, { redirect: 'manual' })).status;
  const odd = [
    'costs',
    `sessions/${made.rich.slice(0, 12)}/`,
    'runs/none/',
    'tables/%E0/',
    'constructor/',
    '/costs',
  ];
  expect(await Promise.all(odd.map(statusOf))).toEqual([301, 404, 404, 404, 404, 404]);
});

test('a page is of the newest commit from the first request after it', async () => {
  addRows('prompt', 'word\nnow\n');
  const page = await (await fetch(`${url}tables/prompt/`)).text();
  expect(page).toContain(`Ledger at ${head()}`);
  expect(page).toContain('>now<');
});

test('two commits that land while a page loads both show, and its stamp is never ahead of it', async (context) => {
  addRows('racing', 'word\nfirst\n');
  const page = await openTab(context);
  await page.route('**/main.js', (route) => (addRows('racing', 'word\nsecond\n'), route.continue()), {
    times: 1,
  });
  await page.route('**/stamp.json', (route) => (addRows('racing', 'word\nthird\n'), route.continue()), {
    times: 1,
  });
  await page.goto(`${url}tables/racing/`);
  await expect.poll(() => w.json(['table', 'query', 'racing']).rows.length).toBe(3);
  await caughtUp(page);
  expect(await page.locator('.rows tbody').innerText()).toMatch(/first[^]*second[^]*third/);
});

test('a session that grows keeps its scroll, folds, focus, drawings and the search that is being typed', async (context) => {
  const session = new ClaudeSession({ id: sessionId(10) }).prompt('Draw the cart.');
  session.answer('```js\nconst total = 1;\n```');
  for (let turn = 1; turn <= 8; turn++)
    session
      .prompt(`Check ${turn}.`)
      .tool('Bash', { command: `make ${turn}` }, 'a line\n'.repeat(30))
      .answer('Fine.');
  add(session);
  const { name } = w.json(['session', 'show', session.id]).session;
  const page = await open(context, `sessions/${name}/`);
  const coloured = await page.locator('code[data-language] span').first().elementHandle();
  const fold = page.locator('.transcript details', { hasText: 'make 4' }).last();
  await page.getByLabel('Full record').check();
  await page.locator('.transcript details', { hasText: 'make 3' }).last().locator('summary').click();
  await fold.getByRole('button', { name: 'Show all' }).click();
  const before = await topOf(fold);

  // An edit adds the list of changed files above all that is on screen.
  add(
    session
      .prompt('Mend it.')
      .tool('Edit', { file_path: '/home/dev/shop/a.js', old_string: 'a', new_string: 'b' })
      .answer('Mended.'),
  );
  await page.locator('.transcript').getByText('Mended.').waitFor({ state: 'attached' });
  expect(await topOf(fold)).toBe(before);
  expect(await page.locator(':focus').innerText()).toBe('Show less');
  const closed = await page.locator('.transcript details:not([open]) > summary').allInnerTexts();
  expect(closed).toEqual([expect.stringContaining('make 3')]);
  expect(await coloured.evaluate((span) => span.isConnected)).toBe(true);

  await page.keyboard.press('Control+k');
  await page.keyboard.type('kingfisher');
  add(session.prompt('Once more.').answer('Mended twice.'));
  await page.locator('.transcript').getByText('Mended twice.').waitFor({ state: 'attached' });
  expect(await page.locator('#search[open] input:focus').inputValue()).toBe('kingfisher');
  await page.locator('#search ol a', { hasText: 'Find the kingfisher.' }).waitFor();
  await expectNoReload(page);
});

test('a filtered list takes in new rows while its filter has the focus, and keeps a focused row in place', async (context) => {
  const errand = (number, more = {}) =>
    new ClaudeSession({ id: sessionId(number), start: `2026-04-01T10:${number}:00Z`, ...more })
      .prompt(`Errand ${number}.`)
      .answer('Done.');
  add(...Array.from({ length: 25 }, (_, at) => errand(20 + at)));
  const page = await open(context, 'sessions/');
  await page.getByLabel('Title').pressSequentially('errand');
  await page.getByText(/^25 of \d+ sessions/).waitFor();
  add(errand(50, { branch: 'brand-new' }));
  await page.getByText(/^26 of \d+ sessions/).waitFor();
  expect(await page.locator(':focus').inputValue()).toBe('errand');
  expect(await page.getByLabel('Branch').locator('option').allInnerTexts()).toContain('brand-new');

  const row = page.getByRole('link', { name: /Errand 24/ });
  await row.focus();
  const before = await topOf(row);
  add(errand(51), errand(52));
  await page.getByText(/^28 of \d+ sessions/).waitFor({ state: 'attached' });
  expect([await page.locator(':focus').innerText(), await topOf(row)]).toEqual([
    expect.stringContaining('Errand 24'),
    before,
  ]);
  await expectNoReload(page);
});

test('the explorer answers its question again when a session arrives', async (context) => {
  const page = await open(context, 'costs/?project=kiosk&by=session');
  await page.locator('#answer').getByText('No session matches').waitFor();
  const session = new ClaudeSession({
    id: sessionId(700),
    cwd: '/home/dev/kiosk',
    start: '2026-05-02T10:00:00Z',
  });
  add(session.prompt('Open the kiosk.').answer('Done.'));
  await page.getByRole('link', { name: 'Open the kiosk.' }).waitFor();
  add(session.prompt('And close it.').answer('Done.'));
  await page.getByText('2 prompts').waitFor();
  expect(await page.locator('[name=project]').inputValue()).toBe('kiosk');
  await expectNoReload(page);
});

test('Back shows the page as it is now', async (context) => {
  const page = await open(context, 'tables/');
  await page.getByRole('link', { name: 'Costs', exact: true }).click();
  await page.waitForURL('**/costs/');
  addRows('meanwhile', 'word\nx\n');
  await page.goBack();
  await page.getByRole('link', { name: 'meanwhile' }).waitFor();
});

test('a page appears when its record does, with working filters, and goes with it', async (context) => {
  const page = await open(context, 'tables/later/', { statuses: [404] });
  addRows('later', 'word\napple\npear\n');
  await page.getByLabel('Contains').fill('pear');
  await page.getByText('1 of 2 rows').waitFor();
  w.git(w.ledger, 'rm', '-rq', 'tables/later');
  w.commit({});
  await page.getByText('There is no such page').waitFor();
  expect(await page.title()).toContain('Not found');
  await expectNoReload(page);
});

test('a typo in daybook.yaml is announced, stops no page, and a saved correction counts at once', async (context) => {
  const file = `${w.ledger}/daybook.yaml`;
  const good = fs.readFileSync(file, 'utf8');
  const page = await open(context, 'tables/');
  w.commit({ 'daybook.yaml': `${good}\nsite: [\n`, 'workflows/typo/workflow.yaml': 'name: [' });
  await page.locator('#notices', { hasText: /daybook\.yaml is broken.*daybook\.yaml:\d+/ }).waitFor();
  await expectAccessible(page);
  expect(await page.locator('#notices').innerText()).not.toContain(w.dir);
  expect(await (await fetch(`${url}workflows/`)).text()).toContain('workflows/typo/');

  fs.writeFileSync(file, `${good}\nsite: {title: Quince}\n`);
  await page.locator('.brand', { hasText: 'Quince' }).waitFor();
  await page.locator('#notices:empty').waitFor({ state: 'attached' });
  w.commit({});
  await expectNoReload(page);
});

test('a page says when its server is gone, and catches up once it is back', async (context) => {
  const other = new Workshop().init();
  const server = await serve(other);
  const page = await openTab(context);
  await page.goto(`${server.url}tables/`);
  await page.getByText('No tables yet').waitFor();
  await server.killGroup();
  await page.getByText('The server does not answer').waitFor();
  other.daybook(['table', 'import', 'fresh', '-'], { input: 'a\nx\n' });
  await serve(other, ['--port', new URL(server.url).port]);
  await page.getByRole('link', { name: 'fresh' }).waitFor();
  await page.locator('#notices:empty').waitFor({ state: 'attached' });
});
