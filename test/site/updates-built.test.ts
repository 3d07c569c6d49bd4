// Open pages of a site that is built again under them, on a plain host.
import { expect, onTestFinished, test } from 'vitest';
import { expectAccessible, openTab, PHONE, serveFolder } from '../support/browser.js';
import { World } from '../support/world.js';

const PASSPHRASE = 'five quite random words';

async function builtSite(settings) {
  const w = new World().init();
  const build = (passphrase = PASSPHRASE, status = 0) =>
    w.daybook(['build', '--out', w.path('site'), '--base', '/team/', '--no-search'], {
      env: { DAYBOOK_SECRET_SITE_PASSPHRASE: passphrase },
      status,
    });
  const addRow = (word) => w.daybook(['table', 'import', 'words', '-'], { input: `word\n${word}\n` });
  const setSettings = (text) => w.commit({ 'daybook.yaml': `format: 1\nsite: ${text}\n` });
  setSettings(settings);
  addRow('apple');
  build();
  const host = await serveFolder(w.path('site'), '/team/');
  onTestFinished(host.close);
  return { w, host, build, addRow, setSettings };
}

/** A built page asks for news every few seconds, and at once when its window gets the focus. */
const until = (page, locator) =>
  expect
    .poll(() => page.evaluate(() => dispatchEvent(new Event('focus'))).then(() => locator.count()))
    .toBe(1);

test('a built page follows its site, is not old after Back, and says when the build fails or the host is gone', async (context) => {
  const { w, host, build, addRow, setSettings } = await builtSite('{title: Quince}');
  const page = await openTab(context);
  await page.route('**/main.js', (route) => (addRow('pear'), build(), route.continue()), { times: 1 });
  await page.goto(`${host.url}tables/words/`);
  await page.locator('footer', { hasText: w.git(w.ledger, 'rev-parse', '--short=7', 'HEAD') }).waitFor();
  expect(await page.locator('.rows tbody').innerText()).toContain('pear');

  await page.getByRole('link', { name: 'Costs', exact: true }).click();
  await page.waitForURL('**/costs/');
  addRow('plum');
  build();
  await page.goBack();
  await page.getByRole('cell', { name: 'plum' }).waitFor();

  await page.getByLabel('Contains').fill('pea');
  await page.getByText('1 of 3 rows').waitFor();
  setSettings('[');
  build('', 1);
  await until(page, page.getByText('The last build of this site failed'));
  setSettings('{title: Quince}');
  addRow('peach');
  build();
  await until(page, page.getByText('2 of 4 rows'));
  expect([await page.locator(':focus').inputValue(), await page.locator('#notices').innerText()]).toEqual([
    'pea',
    '',
  ]);

  host.close();
  await until(page, page.getByText('The server does not answer'));
});

test('a locked site is updated in place, says what it can, and its Lock control closes every tab', async (context) => {
  const { host, build, addRow } = await builtSite('{access: passphrase}');
  const page = await openTab(context, { statuses: [401, 404, 423], ...PHONE });
  const enter = async (passphrase) => {
    await page.getByLabel('Passphrase').fill(passphrase);
    await page.keyboard.press('Enter');
    await page.getByRole('cell', { name: 'apple' }).waitFor();
  };
  await page.goto(`${host.url}tables/words/`);
  await enter(PASSPHRASE);
  await page.getByLabel('Contains').fill('p');
  addRow('pear');
  build();
  await until(page, page.getByRole('cell', { name: 'pear' }));
  expect(await page.locator(':focus').inputValue()).toBe('p');

  build('too short', 1);
  await until(page, page.getByText('The last build of this site failed'));
  build(`${PASSPHRASE}, changed`);
  await until(page, page.getByText("The site's passphrase has changed"));
  await expectAccessible(page);
  await page.getByRole('link', { name: 'Enter the new one' }).click();
  await enter(`${PASSPHRASE}, changed`);

  const other = await page.context().newPage();
  await other.goto(`${host.url}tables/`);
  await other.getByRole('link', { name: 'Lock' }).click();
  for (const tab of [page, other]) await tab.getByLabel('Passphrase').waitFor();
  await other.goBack();
  await other.getByLabel('Passphrase').waitFor();
});
