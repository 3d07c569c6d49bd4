// What a server shows that its clone has not committed: running steps, recordings and the remote's commits.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { expectAccessible, openTab } from '../../support/browser.js';
import { githubToken } from '../../support/made-up.js';
import { serve } from '../../support/server.js';
import { Agent, Shop } from '../../support/shop.js';
import { eventually, shell, untilExists, workflowFiles, Workshop } from '../../support/workflows.js';
import { World, writeFile } from '../../support/world.js';

test('a running step shows its redacted log and the time that it has taken, until it ends', async (context) => {
  const w = new Workshop().init();
  const script = [
    'seq 40; echo "key $(cat "$HOME/key")"',
    untilExists(w.path('more')),
    'echo halfway',
    untilExists(w.path('end')),
  ];
  writeFile(`${w.home}/key`, githubToken());
  w.define('slow', [shell('first', 'true'), shell('work', script.join('; '))]);
  const { url } = await serve(w);
  w.start(['run', 'slow']);
  const page = await openTab(context);
  await page.goto(`${url}runs/`);
  await page.getByRole('link', { name: 'slow' }).click();
  const step = page.locator('#step-work');
  await step.locator('pre', { hasText: /key \[REDACTED/ }).waitFor();
  expect(await page.content()).not.toContain(githubToken());
  const elapsed = await step.locator('.duration').innerText();
  await expect.poll(() => step.locator('.duration').innerText()).not.toBe(elapsed);
  await expectAccessible(page);

  await step.getByRole('link', { name: /Show all/ }).click();
  await step.locator('pre', { hasText: /^1\s*2\s*3/ }).waitFor();
  writeFile(w.path('more'), '');
  await step.locator('pre', { hasText: /^1\s*2\s*3[^]*halfway/ }).waitFor();
  writeFile(w.path('end'), '');
  await page.locator('.facts', { hasText: 'Succeeded' }).waitFor();
  expect(await step.innerText()).toMatch(/Done[^]*halfway/);
});

test("a bare ledger's server shows its engine's running step, and says when the log is too long to follow", async () => {
  const w = new Workshop().share('--no-engine');
  const { url } = await serve(w, ['--engine'], { ledger: w.remote });
  const script = `seq 200000; ${untilExists(w.path('end'))}`;
  w.push(workflowFiles('loud', [shell('work', script)], { triggers: [{ type: 'push', paths: ['go'] }] }));
  w.push({ go: '' });
  const { run_id } = await eventually(() => w.runs(w.remote)[0] ?? expect.fail('No run yet'));
  await expect
    .poll(async () => (await fetch(`${url}runs/${run_id}/`)).text())
    .toContain('too long to follow');
  writeFile(w.path('end'), '');
});

test('a recording by hand is watched too', async () => {
  const shop = new Shop();
  const { id } = shop.here('record', 'start');
  const address = `${(await serve(shop)).url}admin/live/${id}/`;
  expect(await (await fetch(address)).text()).toContain('Nothing is recorded yet');
  shop.here('record', 'log', '--role', 'user', `Use ${githubToken()} here.`);
  expect(await (await fetch(address)).text()).toMatch(/Use <mark[^>]*>\[REDACTED/);
});

test("a recording is watched as it grows, redacted by its repository's rules, and becomes its session's page", async (context) => {
  const shop = new Shop({
    files: { '.daybook/REDACT.md': '```redact\nliteral "Project Osprey" -> [REDACTED_NAME]\n```\n' },
  }).enable();
  const agent = new Agent(shop).ask(`Tidy Project Osprey with ${githubToken()}.`).run('echo tidy');
  const elsewhere = new World().init();
  const [{ url }, other] = await Promise.all([
    serve(shop),
    serve(elsewhere, [], { env: { HOME: shop.home } }),
  ]);
  const page = await openTab(context, { viewport: { width: 1200, height: 500 } });
  await page.goto(`${url}admin/live/`);
  await page.getByRole('link', { name: /Tidy/ }).click();
  await page.locator('.transcript', { hasText: /Tidy \[REDACTED_NAME\] with \[REDACTED/ }).waitFor();
  expect(await page.content()).not.toMatch(new RegExp(`Osprey|${githubToken()}`));
  expect((await fetch(other.url + new URL(page.url()).pathname.slice(1))).status).toBe(404);
  await expectAccessible(page);

  agent.answer().ask('And now the shelves.');
  const latest = page.locator('.transcript').getByText('And now the shelves.');
  await expect.poll(async () => (await latest.boundingBox()).y).toBeLessThan(500);
  expect(shop.sessions()).toEqual([]);

  agent.answer().end();
  await page.waitForURL('**/sessions/**');
  await page.getByText('Being recorded').waitFor({ state: 'detached' });
  expect(new URL(page.url()).pathname).toBe(`/sessions/${shop.sessions()[0].name}/`);
});

test("without an engine, a server takes in the remote's commits, sends none, and says when it cannot", async (context) => {
  const w = new Workshop().share('--no-engine');
  w.push({ 'daybook.yaml': 'format: 1\nengine: {poll_sec: 0.3}\n' });
  const theirs = w.clone('theirs');
  const addTable = (name, ledger) => w.daybook(['table', 'import', name, '-'], { input: 'a\nx\n', ledger });
  addTable('mine', w.ledger);
  const page = await openTab(context);
  await page.goto(`${(await serve(w)).url}tables/`);
  addTable('shared', theirs);
  w.daybook(['sync'], { ledger: theirs });
  await page.getByRole('link', { name: 'shared' }).waitFor();
  expect(await page.getByRole('link', { name: 'mine' }).count()).toBe(1);
  expect(w.git(w.remote, 'ls-tree', '--name-only', 'main:tables')).not.toContain('mine');

  fs.renameSync(w.remote, w.path('away'));
  await page.getByText('The latest changes on the remote may be missing').waitFor();
  fs.renameSync(w.path('away'), w.remote);
  await page.locator('#notices:empty').waitFor({ state: 'attached' });
  expect(w.json(['sync']).sent).toBe(1);
  await eventually(() => w.expectSound());
});
