// The server's own pages in a browser. The tests share one server, and each has users of its own.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectAccessible, openTab } from '../../support/browser.js';
import { accountsWith, PASSWORD, serve, Visitor } from '../../support/server.js';
import { World } from '../../support/world.js';

const COUNTER = {
  'tools/counter/tool.yaml': 'name: Counter\nvisibility: public\n',
  'tools/counter/static/draw.js': `document.getElementById('art').textContent = 'Drawn by a script';`,
  'tools/counter/index.mjs': `let count = 0;
    export default (router) => {
      router.get('/', ({ page, html, base, formToken }) => page(html\`<p>At \${count}</p>
        <form method="post" action="\${base}/add">
          <input type="hidden" name="form_token" value="\${formToken}"><button>Add one</button>
        </form>\`));
      router.get('/drawn', ({ page, html, base }) => page(html\`<p id="art"></p><script src="\${base}/static/draw.js"></script>\`));
      router.post('/add', ({ page, html }) => page(html\`<p>Counted to \${++count}</p>\`));
    };`,
};

let w, url, accounts;

beforeAll(async () => {
  w = new World({ lasting: true }).init();
  w.commit(COUNTER);
  accounts = await accountsWith(w, { ada: {}, bob: { name: 'Bob Stone' } });
  ({ url } = await serve(w, ['--tools']));
});

afterAll(() => w.close());

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const userNamed = async (id) => (await accounts.policy()).users.get(id);

async function logIn(page, user = 'ada', password = PASSWORD) {
  await page.getByLabel('User').fill(user);
  await page.getByLabel('Password').fill(password);
  await press(page, 'Log in');
}

/** `page.posts` lists the forms that the browser has sent since the login. */
async function open(context, path, options = {}) {
  const page = await openTab(context, options);
  await page.goto(url + path);
  await logIn(page);
  await page.waitForURL(url + path);
  const posts = [];
  page.on('request', (request) => request.method() === 'POST' && posts.push(new URL(request.url()).pathname));
  return Object.assign(page, { posts });
}

/** Waits until the page has heard of the last commit, and has had its chance to act on it. */
async function untilPolled(page) {
  for (let polls = 0; polls < 3; polls++) await page.waitForResponse('**/stamp.json');
}

async function anotherTab(page, path) {
  const tab = await page.context().newPage();
  await tab.goto(url + path);
  return tab;
}

test("a new user's passphrase outlasts a double click and later commits, and no reload sends the form again", async (context) => {
  const page = await open(context, 'admin/users/');
  await page.getByLabel('User name or email address').fill('cy');
  await page.getByRole('button', { name: 'Add the user' }).evaluate((button) => {
    button.click();
    setTimeout(() => button.click(), 20);
  });
  const passphrase = await page.locator('.advice code').innerText();
  await page.getByLabel('Full name').fill('Half a na');
  await accounts.add('dee', {});
  await page.getByRole('link', { name: 'dee' }).waitFor();
  expect(await page.locator('.advice code').innerText()).toBe(passphrase);
  expect(await page.locator(':focus').inputValue()).toBe('Half a na');
  expect(await accounts.passwords.matches('cy', passphrase)).toBe(true);

  await page.reload();
  expect([page.url(), page.posts]).toEqual([`${url}admin/users/`, ['/admin/users/']]);
  expect(await page.content()).not.toContain(passphrase);
});

test("a tool's action runs once, whatever commits, reloads and Back do", async (context) => {
  const page = await open(context, 'tools/counter');
  await press(page, 'Add one');
  await page.getByText('Counted to 1').waitFor();
  w.commit({ 'notes.txt': 'One more commit.\n' });
  await untilPolled(page);
  await page.reload();
  await page.getByText('Counted to 1').waitFor();
  const answer = page.url();
  await page.goto(`${url}tools/counter`);
  await page.getByText('At 1', { exact: true }).waitFor();
  await page.goBack();
  await page.getByText('Counted to 1').waitFor();
  expect(page.posts).toEqual(['/tools/counter/add']);

  const bob = new Visitor(url);
  await bob.logIn('bob');
  expect((await bob.get(answer)).headers.location).toBe('/tools/counter/add');
});

test("a commit leaves alone what a tool's own script has drawn", async (context) => {
  const page = await open(context, 'tools/counter/drawn');
  w.commit({ 'notes.txt': 'Yet another commit.\n' });
  await untilPolled(page);
  expect(await page.locator('#art').innerText()).toBe('Drawn by a script');
});

test('an emptied name is saved, and a refused form keeps what was typed', async (context) => {
  const page = await open(context, 'admin/users/edit?id=bob', { statuses: [400] });
  await page.getByLabel('Full name').fill('');
  await press(page, 'Save');
  await page.getByText('Changed bob').waitFor();
  expect((await userNamed('bob')).name).toBeUndefined();

  await page.getByLabel('User name or email address').fill('bob');
  await page.getByLabel('Full name').fill('<Another> "Bob"');
  await page.getByLabel('Role').selectOption('admin');
  await press(page, 'Add the user');
  await page.getByText('There is a user "bob" already.').waitFor();
  await accounts.add('eve', {});
  await page.getByRole('link', { name: 'eve' }).waitFor();
  const values = (...labels) => Promise.all(labels.map((label) => page.getByLabel(label).inputValue()));
  expect(await values('User name or email', 'Full name', 'Role')).toEqual([
    'bob',
    '<Another> "Bob"',
    'admin',
  ]);

  await page.getByRole('link', { name: 'ada' }).click();
  await page.getByLabel('Tags').fill('night');
  await page.getByLabel('Role').selectOption('user');
  await press(page, 'Save');
  await page.getByText('ada is the last admin.').waitFor();
  expect([await page.locator('h1').innerText(), ...(await values('Tags', 'Role'))]).toEqual([
    'ada',
    'night',
    'user',
  ]);
});

test('Reset, Remove and Revoke ask first, even without scripts', async (context) => {
  await accounts.add('fay', {});
  await accounts.setPassword('fay', PASSWORD);
  const page = await open(context, 'admin/users/edit?id=fay', { javaScriptEnabled: false });
  await press(page, 'Reset the user');
  await page.getByRole('heading', { name: 'Reset fay?' }).waitFor();
  await page.getByRole('link', { name: 'Cancel' }).click();
  await press(page, 'Remove the user');
  await page.getByRole('heading', { name: 'Remove fay?' }).waitFor();
  expect([(await userNamed('fay')).role, accounts.passwords.stateOf('fay')]).toEqual(['user', 'set']);
  await press(page, 'Remove fay');
  await page.getByText('Removed fay').waitFor();
  expect(await userNamed('fay')).toBeUndefined();

  await page.goto(`${url}account/`);
  await page.getByLabel('Name').fill('laptop');
  await press(page, 'Make a token');
  await press(page, 'Revoke');
  await page.getByRole('heading', { name: 'Revoke “laptop”?' }).waitFor();
  expect(accounts.credentials.list('pat', 'ada')).toHaveLength(1);
  await press(page, 'Revoke');
  await page.getByText('Revoked “laptop”').waitFor();
  expect(accounts.credentials.list('pat', 'ada')).toEqual([]);
});

test('a link keeps its fragment through a wrong password, the login and the first change of password', async (context) => {
  await accounts.add('gus', {});
  const passphrase = await accounts.reset('gus');
  const page = await openTab(context, { statuses: [401] });
  await page.goto(`${url}sessions/?q=cart#e-12`);
  await logIn(page, 'gus', 'a wrong guess');
  await page.getByText('Wrong user or password').waitFor();
  await logIn(page, 'gus', passphrase);
  await page.getByLabel('Current password').fill(passphrase);
  for (const field of await page.getByLabel('New password').all()) await field.fill(PASSWORD);
  await press(page, 'Change it');
  await page.waitForURL('**/sessions/**');
  expect(page.url()).toBe(`${url}sessions/?q=cart#e-12`);
});

test('a second tab follows a login and a logout in the first, and loses nothing that was typed', async (context) => {
  const first = await openTab(context);
  await first.goto(`${url}account/`);
  const second = await anotherTab(first, 'account/');
  for (const tab of [first, second]) {
    await logIn(tab);
    await tab.getByText('Personal access tokens').waitFor();
  }
  await second.getByLabel('Name').fill('typed before');
  await press(first, 'Log out');
  await second.getByText('Your login has ended').waitFor();
  await expectAccessible(second);
  await press(second, 'Make a token');
  await second.getByText('Log in again first').waitFor();
  await logIn(first);
  await second.locator('#notices:empty').waitFor({ state: 'attached' });
  await press(second, 'Make a token');
  await second.getByText('Made the token “typed before”').waitFor();
});

test('without scripts, a form from before a new login comes back filled in, and one after a logout leads to the login', async (context) => {
  const first = await open(context, 'account/', { javaScriptEnabled: false, statuses: [400] });
  const second = await anotherTab(first, 'account/');
  await press(first, 'Log out');
  await logIn(first);
  await first.waitForURL(url);
  await second.getByLabel('Name').fill('stale');
  await press(second, 'Make a token');
  await second.getByText('before your login changed').waitFor();
  expect(await second.getByLabel('Name').inputValue()).toBe('stale');

  await first.context().clearCookies();
  await press(second, 'Make a token');
  await second.getByText('Your login had ended, so nothing was done').waitFor();
  await logIn(second);
  await second.waitForURL(`${url}account/`);
});

test("a browser's wrong passwords count towards the limit, though each is answered with a redirect", async () => {
  const visitor = new Visitor(url, { accept: 'text/html' });
  await visitor.get('/login');
  const statuses = [];
  for (let tries = 0; tries < 6; tries++) {
    const { headers } = await visitor.post('/login', { user: 'nobody', password: 'wrong' });
    statuses.push((await visitor.get(headers.location)).status);
  }
  expect(statuses).toEqual([401, 401, 401, 401, 401, 429]);
});
