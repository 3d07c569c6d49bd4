import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { paths } from '../../site/paths.js';
import { formatCost } from '../../store/base/text/cost.js';
import { formatUsd } from '../../store/base/text/format.js';
import { expectAccessible, openTab, PHONE, serveFolder } from '../support/browser.js';
import { Workshop } from '../support/workflows.js';
import { fillLedger, MARKUP } from './ledger.js';

let w, site, made;

beforeAll(async () => {
  w = new Workshop({ lasting: true }).init();
  made = fillLedger(w);
  w.daybook(['build', '--out', w.path('site'), '--base', '/team/ledger/']);
  site = await serveFolder(w.path('site'), '/team/ledger/');
});

afterAll(() => (site?.close(), w.close()));

async function open(context, path, options = {}) {
  const page = await openTab(context, options);
  await page.goto(site.url + path);
  return page;
}

const PAGES = {
  overview: () => '',
  sessions: () => 'sessions/',
  session: () => `sessions/${made.rich}/`,
  commits: () => 'commits/',
  commit: () => `commits/${made.commit}/`,
  costs: () => 'costs/',
  'cost question': () => 'costs/?since=2026-03-03&by=project,branch&compare=1',
  month: () => 'costs/2026-03/by-session/',
  profile: () => 'costs/2026-03/profile/',
  calendar: () => 'costs/calendar/',
  people: () => 'people/',
  person: () => paths.person('Dev'),
  projects: () => 'projects/',
  project: () => 'projects/shop/',
  workflows: () => 'workflows/',
  workflow: () => 'workflows/check/',
  'broken workflow': () => 'workflows/broken/',
  runs: () => 'runs/',
  run: () => `runs/${made.failed}/`,
  conversations: () => 'conversations/',
  tables: () => 'tables/',
  table: () => 'tables/parts/',
};

test.for(Object.keys(PAGES))(
  'the %s page is accessible, runs no markup, links inside the site and fits a phone',
  async (name, context) => {
    const page = await open(context, PAGES[name]());
    await page.locator('html:not(.filtering)').waitFor();
    await expectAccessible(page);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
    const links = await page.$$eval('a[href]', (all) =>
      all.map((link) => new URL(link.getAttribute('href'), location.href).href.replace(/[?#].*/, '')),
    );
    for (const link of new Set(links.filter((link) => !link.startsWith('https://example.com/')))) {
      expect(link.startsWith(site.url) && (await fetch(link)).ok, link).toBe(true);
    }
    await page.setViewportSize(PHONE.viewport);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      PHONE.viewport.width,
    );
  },
);

async function expectViewer(page) {
  expect(await page.locator('.message[data-kind=prompt]').innerText()).toContain(MARKUP);
  expect(
    await page.locator('.pictures img').evaluate((image) => image.decode().then(() => image.naturalWidth)),
  ).toBe(1);
  await page.locator('.transcript .diagram').last().scrollIntoViewIfNeeded();
  await page.locator('.transcript .diagram svg', { hasText: 'Total' }).waitFor();
  await page.locator('.transcript .diagram:has(figcaption) pre', { hasText: 'not a diagram' }).waitFor();
  await page.locator('[data-kind=reply] code[data-language] span').first().waitFor();
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
}

test('the viewer keeps markup as text, colours code and draws diagrams', async (context) => {
  await expectViewer(await open(context, PAGES.session()));
});

test('so does an export, from one file and offline', async (context) => {
  w.daybook(['session', 'export', made.rich, '--out', w.path('export/session.html')]);
  const page = await openTab(context, { offline: true });
  await page.goto(pathToFileURL(w.path('export/session.html')).href);
  await expectViewer(page);
});

test('"Show all" looks the same in a tool call as anywhere else, and expands the output', async (context) => {
  const page = await open(context, PAGES.session());
  const button = page.locator('.transcript [data-expand]').first();
  const [inCall, elsewhere] = await button.evaluate((button) => {
    const copy = button.closest('.panel').cloneNode(true);
    document.querySelector('main').append(copy);
    return [button, copy.querySelector('button')].map((each) => {
      const { backgroundColor, color, fontWeight, padding, borderRadius } = getComputedStyle(each);
      return { backgroundColor, color, fontWeight, padding, borderRadius };
    });
  });
  expect(inCall).toEqual(elsewhere);
  expect(inCall.backgroundColor).toBe('rgba(0, 0, 0, 0)');

  const height = async () => (await button.locator('..').boundingBox()).height;
  const clipped = await height();
  await button.click();
  expect(await height()).toBeGreaterThan(clipped);
});

test('a permalink finds its entry on a later page, and opens its folds', async (context) => {
  const { id } = w.json(['session', 'show', made.long]).entries.findLast(({ type }) => type === 'tool');
  const page = await open(context, `sessions/${made.long}/#e-${id}`);
  await page.locator(`[id="e-${id}"] > details[open]`).waitFor();
  expect(page.url()).toContain('/page/3/');
});

test('search opens at the matching turn', async (context) => {
  const page = await open(context, '');
  await page.keyboard.press('Control+k');
  await page.keyboard.type('kingfisher');
  await page.locator('#search ol a[href*="#e-"]').first().waitFor();
  await expectAccessible(page);
  await page.locator('#search ol a[href*="#e-"]').first().click();
  await page.locator('.message:target', { hasText: 'Find the kingfisher.' }).waitFor();
});

test('session filters live in the address', async (context) => {
  const page = await open(context, 'sessions/?project=billing');
  await page.getByText('1 of 2 sessions').waitFor();
  await page.getByLabel('Title').fill('no such title');
  await page.getByText('Clear the filters').click();
  await expect.poll(() => page.locator('.session-row').count()).toBe(2);
  expect(page.url()).toBe(`${site.url}sessions/`);
});

test('the explorer keeps its question in the address, and its CSV is that of stats', async (context) => {
  const page = await open(context, 'costs/2026-03/');
  const names = () => page.locator('.report section:has(.pager) td:first-child a').allInnerTexts();
  await page.getByLabel('Group by').selectOption('project');
  await page.getByLabel('Then by').selectOption('branch');
  await page.getByLabel('Compare').selectOption('1');
  await page.getByRole('heading', { name: 'What moved most' }).waitFor();
  expect(page.url()).toBe(`${site.url}costs/?since=2026-03-01&until=2026-03-31&by=project,branch&compare=1`);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText('Download CSV').click(),
  ]);
  const flags = '--since 2026-03 --until 2026-03 --by project,branch --compare --csv --timezone UTC';
  expect(fs.readFileSync(await download.path(), 'utf8')).toBe(
    w.daybook(['stats', ...flags.split(' ')]).stdout,
  );

  await page
    .locator('section:has(.pager) tr', { hasText: MARKUP.slice(0, 30) })
    .getByRole('link', { name: '$' })
    .first()
    .click();
  await expect.poll(names).toEqual([expect.stringContaining('Tidy the cart.')]);
  expect(await page.locator('#chips a').count()).toBe(2);
  await page.goBack();
  await expect.poll(names).toEqual(['billing', 'shop']);
  await page.getByLabel('To', { exact: true }).fill('2026-03-01');
  await page.locator('#answer').getByText('No session matches').waitFor();
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
});

test('the browser draws an answer just as the build does', async (context) => {
  const page = await openTab(context);
  const markupAt = async (path) => {
    await page.goto(site.url + path);
    await page.locator('html:not(.filtering)').waitFor();
    return page.$$eval('.tabs *, #steps *, .report *', (all) =>
      all.map((each) => [
        each.localName,
        each.textContent.replace(/\s/g, ''),
        [...each.classList].filter((name) => !name.startsWith('astro-')).sort(),
        Math.round(each.getBoundingClientRect().height),
        Array.from(each.attributes, ({ name, value }) => `${name}=${value}`)
          .filter((text) => !/^(id|class)=/.test(text))
          .sort(),
      ]),
    );
  };
  expect(await markupAt('costs/?since=2026-03&until=2026-03')).toEqual(await markupAt('costs/2026-03/'));
  expect(await markupAt('costs/2026-03/?by=session')).toEqual(await markupAt('costs/2026-03/by-session/'));
  expect(await markupAt('costs/2026-03/?show=profile')).toEqual(await markupAt('costs/2026-03/profile/'));
});

test("a session's context leads to its entries, and to a profile that agrees with the command", async (context) => {
  const page = await open(context, `sessions/${made.rich}/`);
  const { causes, context: points } = w.json(['profile', made.rich]);
  const bars = await page
    .locator('.chart a')
    .evaluateAll((all) => all.map((bar) => bar.getAttribute('href')));
  expect(bars).toEqual(points.map(({ entry }) => `/team/ledger/sessions/${made.rich}/#e-${entry}`));
  await page.getByRole('link', { name: 'Profile' }).click();
  const costs = page.getByRole('group', { name: 'Causes' }).locator('td.number');
  await costs.first().waitFor();
  expect(await costs.allTextContents()).toEqual(
    causes.filter(({ cost_usd }) => cost_usd > 0).map(({ cost_usd }) => formatUsd(cost_usd)),
  );
});

test('a table sorts and filters all its rows, and offers them as CSV', async (context) => {
  const page = await open(context, 'tables/parts/');
  const firstRow = () =>
    page
      .locator('.rows tbody tr')
      .first()
      .locator('td')
      .allInnerTexts()
      .then((cells) => cells.slice(0, 3));
  for (const order of ['ascending', 'descending']) {
    await page.locator('.rows th').getByText('price').click();
    await page.locator(`.rows th[aria-sort=${order}]`, { hasText: 'price' }).waitFor();
  }
  expect(await firstRow()).toEqual(['40', 'Part 40', '9.75']);
  await page.getByLabel('sold').selectOption('true');
  await page.getByLabel('Contains').fill('part 148');
  await page.getByText('1 of 150 rows').waitFor();
  expect(await firstRow()).toEqual(['148', 'Part 148', '6.75']);
  expect(await (await fetch(`${site.url}tables/parts/parts.csv`)).text()).toBe(
    w.daybook(['table', 'export', 'parts']).stdout,
  );
});

test('without JavaScript the pages read, page and agree with stats', async (context) => {
  const page = await open(context, 'tables/parts/', { javaScriptEnabled: false });
  await page.getByRole('link', { name: 'Next' }).click();
  expect(await page.locator('.rows tbody tr').count()).toBe(50);
  await page.goto(`${site.url}costs/`);
  expect(await page.locator('.figures').innerText()).toContain(formatCost(w.json(['stats'])));
  await page.getByRole('link', { name: 'Mar 2026' }).click();
  await page.locator('.figures a').first().click();
  await page.waitForURL('**/by-session/');
  expect(await page.locator('.report tbody tr').count()).toBe(3);
  await page.goto(site.url + PAGES.run());
  expect(await page.locator('.advice').first().innerText()).toContain('boom failed');
  const artifact = page.getByRole('link', { name: 'page.html' });
  expect(await artifact.getAttribute('href')).not.toMatch(/\.html$/);
});

test('keys move between messages, and the theme and bookmarks are remembered', async (context) => {
  const page = await open(context, `sessions/${made.long}/`);
  for (const key of ['j', 'j', 'b']) await page.keyboard.press(key);
  expect(await page.locator(':focus').innerText()).toContain('Done.');
  await page.locator('[data-switch-theme]').click();
  await page.goto(site.url);
  await page.locator('#bookmarks').getByText('Step 1.').waitFor();
  expect(await page.evaluate(() => getComputedStyle(document.body).color)).toBe('rgb(231, 233, 234)');
});
