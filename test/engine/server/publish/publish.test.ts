import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { expectAccessible, openTab } from '../../../support/browser.js';
import { ledgerWith } from '../../../support/history.js';
import { writeFile } from '../../../support/scratch.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { end, eventually, workflowFiles, Workshop } from '../../../support/workflows.js';

const PASSPHRASE = 'five quite random words, café';
const withAccess = (access) => ({ 'daybook.yaml': `format: 1\nsite: {title: Quince, access: ${access}}\n` });

test('a site with a passphrase shows nothing in its files, and works in the browser after one prompt', async (context) => {
  const page = await openTab(context);
  const session = new ClaudeSession({ cwd: '/home/dev/pomelo' })
    .prompt('Why is the marmalade slow?')
    .answer('```js\nconst pantry = 1;\n```');
  const { w } = await ledgerWith(session);
  const out = w.path('site');
  const build = (passphrase) =>
    w.json(['build', '--out', out, '--base', '/team'], {
      env: { DAYBOOK_SECRET_SITE_PASSPHRASE: passphrase },
    });
  build('');
  w.commit(withAccess('passphrase'));
  expect(w.error(['build', '--out', out]).code).toBe('missing-secret');
  build(PASSPHRASE);
  const {
    session: { name },
    entries,
  } = w.json(['session', 'show', session.id]);
  const everything = () =>
    fs
      .readdirSync(out, { recursive: true })
      .map(
        (path) =>
          path + (fs.statSync(join(out, path)).isFile() ? fs.readFileSync(join(out, path), 'latin1') : ''),
      )
      .join();
  expect(new RegExp(`marmalade|pantry|pomelo|quince|${name}`, 'i').test(everything())).toBe(false);

  const host = express()
    .use('/team', express.static(out), (_, response) => response.status(404).sendFile(join(out, '404.html')))
    .listen(0, '127.0.0.1');
  onTestFinished(() => host.close().closeAllConnections());
  await once(host, 'listening');
  const url = `http://127.0.0.1:${host.address().port}/team/`;
  const enter = async (passphrase) => (
    await page.getByLabel('Passphrase').fill(passphrase),
    page.keyboard.press('Enter')
  );
  await page.goto(`${url}sessions/${name}/#e-${entries[1].id}`);
  await expectAccessible(page);
  await enter('a wrong guess');
  await page.getByText('That is not the passphrase.').waitFor();
  await enter(PASSPHRASE.normalize('NFD'));
  await page.locator(':target code span[style]').first().waitFor();
  await page.getByRole('link', { name: 'Costs', exact: true }).click();
  await page.locator('[name=agent] option', { hasText: 'claude' }).waitFor({ state: 'attached' });
  await page.getByLabel('Group by').selectOption('agent');
  await page.getByText('Summary').waitFor();
  await page.getByRole('button', { name: 'Search' }).click();
  await page.keyboard.type('marmalade');
  await page.locator(`#search a[href*="${name}"]`).click();
  await page.getByRole('heading', { name: 'Why is the marmalade slow?', level: 1 }).waitFor();

  build(`${PASSPHRASE}, changed`);
  await page.goto(`${url}costs`);
  await enter(`${PASSPHRASE}, changed`);
  await page.getByRole('heading', { name: 'Costs', level: 1 }).waitFor();
  await page.goto(`${url}lock`);
  await page.getByLabel('Passphrase').waitFor();
  expect(page.problems.splice(0).filter((problem) => !problem.includes('404'))).toEqual([]);
});

test('publish waits for site.access, replaces only its own branch, and leaves no earlier site in it', () => {
  const w = new Workshop().share('--no-engine');
  expect(w.error(['publish']).code).toBe('no-site-access');
  w.push(withAccess('public'));
  w.git(w.remote, 'branch', 'theirs', 'main');
  for (const branch of ['main', 'theirs'])
    expect(w.error(['publish', '--branch', branch]).code).toBe('branch-in-use');
  expect([w.json(['publish']).pushed, w.json(['publish']).pushed]).toEqual([true, false]);
  expect(w.git(w.remote, 'show', 'gh-pages:index.html')).toContain('Quince');

  w.commit(withAccess('passphrase'));
  w.json(['publish'], { env: { DAYBOOK_SECRET_SITE_PASSPHRASE: PASSPHRASE } });
  expect(w.git(w.remote, 'ls-tree', '--name-only', 'gh-pages').split('\n')).toEqual([
    '.nojekyll',
    '404.html',
    'index.html',
    'unlock.js',
    'vault',
  ]);
  expect(w.git(w.remote, 'rev-list', '--count', 'gh-pages')).toBe('1');
  w.expectSound();
});

test("a bare ledger's hook rebuilds a site folder after each push", async () => {
  const w = new Workshop().share();
  w.push(withAccess('host'));
  w.json(['publish', '--out', w.path('www'), '--on-push'], { ledger: w.remote });
  w.push({ 'daybook.yaml': 'format: 1\nsite: {title: Medlar, access: host}\n' });
  await eventually(() => expect(fs.readFileSync(w.path('www/index.html'), 'utf8')).toContain('Medlar'));
  await eventually(() => expect(w.json(['status'], { ledger: w.remote }).engine.running).toBe(false));
});

test('so does an engine that no push started, whether it runs once or stays', async () => {
  const w = new Workshop().share('--no-engine');
  const triggers = [{ type: 'push', paths: ['notes/**'] }];
  w.push({ ...withAccess('host'), ...workflowFiles('hello', [end('say')], { triggers }) });
  // The hook is there, as --on-push requires, and starts nothing.
  writeFile(join(w.remote, 'hooks/post-receive'), '');
  const bare = { ledger: w.remote };
  w.daybook(['publish', '--out', w.path('www'), '--on-push'], bare);
  const isPublished = () => w.runs(w.remote).map(({ run_id }) => fs.existsSync(w.path('www/runs', run_id)));
  w.push({ 'notes/a.md': 'One' });
  w.daybook(['engine', '--once'], bare);
  expect(isPublished()).toEqual([true]);
  w.start(['engine'], bare);
  w.push({ 'notes/b.md': 'Two' });
  await eventually(() => expect(isPublished()).toEqual([true, true]));
});
