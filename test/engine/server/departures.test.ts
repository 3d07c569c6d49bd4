import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Accounts } from '../../../engine/server/access/accounts.js';
import { createToken, listTokens } from '../../../engine/server/access/tokens.js';
import { openTab } from '../../support/browser.js';
import { ledgerWith } from '../../support/history.js';
import { accountsWith, PASSWORD, serve, Visitor } from '../../support/server.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { eventually, Workshop } from '../../support/workflows.js';
import { writeFile } from '../../support/world.js';

const listing = (...names) =>
  `users:\n  ada: {role: admin}\n${names.map((name) => `  ${name}: {}\n`).join('')}`;
const holders = (accounts) =>
  listTokens(accounts)
    .map(({ user }) => user)
    .sort();

test('the only admin keeps their token, and a name that is used again brings nothing back', async () => {
  const w = new Workshop().share('--no-engine');
  w.push({ 'access.yaml': listing('offline', 'synced', 'saved', 'stays') });
  const accounts = await accountsWith(w, {});
  await accounts.policy();
  const users = ['ada', 'offline', 'synced', 'saved', 'stays'];
  const tokens = users.map((user) => createToken(accounts, user, 'laptop').token);
  await accounts.setPassword('synced', PASSWORD);
  accounts.isSameIdentity('synced', 'https://sso.example', 'the first');
  const refresh = accounts.credentials.issue('refresh', { user: 'synced' });

  w.commit({ 'access.yaml': `${listing('offline', 'synced', 'saved', 'stays')}  [broken` });
  w.commit({ 'access.yaml': listing('synced', 'saved', 'stays') });
  w.push({ 'access.yaml': listing('offline', 'synced', 'saved', 'stays') });
  const { url, first_admin } = await serve(w);
  expect(first_admin.user).toBe('ada');
  const visitor = new Visitor(url);
  expect((await visitor.logIn('synced')).status).toBe(303);

  const other = w.clone('other');
  w.commit({ 'access.yaml': listing('offline', 'saved', 'stays') }, { ledger: other });
  w.push({ 'access.yaml': listing('offline', 'Synced', 'saved', 'stays') }, other);
  w.daybook(['sync']);
  expect((await visitor.get('/')).status).toBe(401);
  expect((await visitor.logIn('synced')).status).toBe(401);
  expect(accounts.credentials.find(refresh, 'refresh')).toBeUndefined();
  expect(accounts.isSameIdentity('synced', 'https://sso.example', 'the second')).toBe(true);

  const file = join(w.ledger, 'access.yaml');
  writeFile(file, '');
  await visitor.get('/');
  writeFile(file, listing('offline', 'synced', 'stays'));
  await eventually(() => expect(holders(accounts)).not.toContain('saved'));
  w.git(w.ledger, 'checkout', 'access.yaml');
  const statusOf = async (token) => (await visitor.get('/', { authorization: `Bearer ${token}` })).status;
  expect(await Promise.all(tokens.map(statusOf))).toEqual([200, 401, 401, 401, 200]);
});

test("a new user's token outlasts the old one's removal, when a sync repeats it and after an upgrade", async () => {
  const w = new Workshop().share('--no-engine');
  w.push({ 'access.yaml': listing('bob', 'eve') });
  w.push({ 'notes/a.md': 'Ahead' }, w.clone('other'));
  const accounts = await accountsWith(w, {});
  writeFile(join(w.ledger, 'access.yaml'), listing());
  w.git(w.ledger, 'commit', '-qam', 'Remove two', '--date=2020-01-02T00:00:00Z');
  w.commit({ 'access.yaml': listing('bob', 'eve') });
  await accounts.policy();
  for (const user of ['bob', 'eve']) createToken(accounts, user, 'laptop');
  w.daybook(['sync']);
  await accounts.policy();
  expect(holders(accounts)).toEqual(['bob', 'eve']);

  accounts.database.exec(`DROP TABLE departures; DROP TABLE followed;
    UPDATE credentials SET created_at = ${Date.parse('2020-01-01')} WHERE user = 'eve'`);
  await new Accounts(accounts.ledger).policy();
  expect(holders(accounts)).toEqual(['bob']);
});

test('Back shows no page of the ledger after a logout', async (context) => {
  const page = await openTab(context, {}, { ignoreDefaultArgs: ['--disable-back-forward-cache'] });
  const { w } = await ledgerWith(new ClaudeSession().prompt('Why is the marmalade slow?').answer('Pectin.'));
  await accountsWith(w, { ada: {} });
  const { url } = await serve(w);
  await page.goto(url);
  await page.getByLabel('User').fill('ada');
  await page.getByLabel('Password').fill(PASSWORD);
  await page.keyboard.press('Enter');
  await page.getByText('marmalade').first().waitFor();
  await page.goto(`${url}account/`);
  await page.getByRole('button', { name: 'Log out' }).click();
  await page.waitForURL(/login$/);
  await page.evaluate('history.go(-2)');
  await page.waitForURL(/login\?next=%2F$/);
  expect(await page.content()).not.toContain('marmalade');
  expect(page.problems.splice(0).filter((problem) => !problem.includes('401'))).toEqual([]);
});
