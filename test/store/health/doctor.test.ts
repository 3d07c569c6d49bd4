import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ledgerChecks } from '../../../store/health/doctor/checks.js';
import { diagnose } from '../../../store/ledger/check.js';
import { World, writeFile } from '../../support/world.js';
import { team } from '../sync/team.js';

const ailing = async (ledger, options?) =>
  (await diagnose(ledger, ledgerChecks, options)).checks.filter(({ status }) => status !== 'ok');

async function diverged(file = 'notes.md') {
  const members = await team();
  const { desk, laptop } = members;
  desk.commit({ [file]: 'format: 1\nname: desk\n', 'theirs.md': 'theirs' });
  desk.git('push', '-q');
  laptop.commit({ 'first.md': 'first' }, 'First');
  laptop.commit({ [file]: 'format: 1\nname: laptop\n' }, 'Second');
  laptop.git('fetch', '-q');
  return members;
}

test.each([
  ['rebase', 'origin/main'],
  ['rebase', '--apply', 'origin/main'],
  ['merge', 'origin/main'],
  ['cherry-pick', 'origin/main'],
])('a half-done git %s %s is undone, and every edit is kept', async (...command) => {
  const { w, laptop } = await diverged();
  const head = laptop.head();
  w.exec('git', command, { cwd: laptop.dir, status: 1 });
  laptop.save('notes.md', 'half settled\n');
  laptop.save('README.md', 'an edit meanwhile\n');
  laptop.save('draft.md', 'untracked');
  laptop.save('staged.md', 'staged');
  laptop.git('add', 'staged.md');
  expect(await ailing(laptop.ledger)).toMatchObject([{ check: 'branch', status: 'problem' }]);

  const [{ status, message }] = await ailing(laptop.ledger, { fix: true });
  expect(status).toBe('fixed');
  expect([laptop.head(), laptop.git('branch', '--show-current')]).toEqual([head, 'main']);
  expect(['notes.md', 'README.md', 'draft.md', 'staged.md', 'theirs.md'].map(laptop.read)).toEqual([
    'format: 1\nname: laptop\n',
    'an edit meanwhile\n',
    'untracked',
    'staged',
    undefined,
  ]);
  expect(laptop.git('show', `${/refs\/[\w/-]+/.exec(message)[0]}:notes.md`)).toBe('half settled');
  expect(await ailing(laptop.ledger)).toEqual([]);
});

test('conflict markers in daybook.yaml do not stop the doctor, and autostashed edits come back', async () => {
  const { w, laptop } = await diverged('daybook.yaml');
  laptop.save('README.md', 'stashed');
  w.exec('git', ['rebase', '--autostash', 'origin/main'], { cwd: laptop.dir, status: 1 });
  const ledger = laptop.dir;
  expect(w.error(['sync'], { ledger }).fix).toContain('doctor --fix');
  expect(w.json(['doctor'], { ledger, status: 1 }).ok).toBe(false);
  expect(w.json(['doctor', '--fix'], { ledger }).ok).toBe(true);
  expect(laptop.read('README.md')).toBe('stashed');
});

test('commits made in the middle of a rebase, or on a detached HEAD, end up on the branch', async () => {
  const { w, laptop } = await diverged();
  w.exec('git', ['rebase', 'origin/main'], { cwd: laptop.dir, status: 1 });
  laptop.git('reset', '-q', '--hard');
  laptop.commit({ 'meanwhile.md': 'x' }, 'Meanwhile');
  await ailing(laptop.ledger, { fix: true });
  laptop.git('switch', '-q', '--detach');
  laptop.commit({ 'detached.md': 'x' }, 'Detached');
  await ailing(laptop.ledger, { fix: true });
  expect(laptop.git('log', '--format=%s', 'main').split('\n')).toEqual([
    'Detached',
    'Meanwhile',
    'Second',
    'First',
    'Start the ledger',
  ]);
  w.expectSound(laptop.dir);
});

test('a rebase that was killed as it began is cleared away', async () => {
  const { desk } = await team(['desk']);
  fs.mkdirSync(join(desk.dir, '.git/rebase-merge'));
  expect(await ailing(desk.ledger, { fix: true })).toMatchObject([{ status: 'fixed' }]);
  await desk.put({ 'engine/a': 'a' });
});

test("abandoned locks are removed, and a running git's is left alone", async () => {
  const { w, desk } = await team(['desk']);
  const lock = join(desk.dir, '.git/index.lock');
  desk.save('README.md', 'edit');
  const commit = w.spawn('git', ['commit', '-a'], { cwd: desk.dir, env: { GIT_EDITOR: 'sleep 600 #' } });
  await vi.waitUntil(() => fs.existsSync(lock), { timeout: 60_000 });
  expect(await ailing(desk.ledger, { fix: true })).toMatchObject([{ check: 'locks', status: 'warning' }]);

  await commit.killGroup();
  const locks = [lock, writeFile(join(desk.dir, '.git/refs/heads/main.lock'), '')];
  for (const file of locks) fs.utimesSync(file, 0, 0);
  expect(await ailing(desk.ledger, { fix: true })).toMatchObject([{ status: 'fixed' }, { status: 'fixed' }]);
  await desk.put({ 'engine/a': 'a' });
});

test('a damaged staging area and damaged caches are rebuilt', async () => {
  const { desk } = await team(['desk']);
  desk.save('README.md', 'edit');
  desk.save('.git/index', 'rubbish');
  desk.save('.git/daybook/index/runs.db', 'rubbish'.repeat(1000));
  expect(await ailing(desk.ledger, { fix: true })).toMatchObject([
    { check: 'staging area', status: 'fixed' },
    { check: 'caches', status: 'fixed' },
  ]);
  expect(desk.git('status', '--porcelain')).toBe('M README.md');
  expect(await ailing(desk.ledger)).toEqual([]);
});

test('damage to the staging area that git overlooks stops a write, until it is repaired', async () => {
  const { desk } = await team(['desk']);
  const index = fs.readFileSync(join(desk.dir, '.git/index'), 'latin1');
  fs.writeFileSync(join(desk.dir, '.git/index'), index.replace('README.md', 'README.me'), 'latin1');
  await expect(desk.put({ 'engine/a': 'a' })).rejects.toMatchObject({
    fix: expect.stringContaining('daybook doctor --fix'),
  });
  expect(await ailing(desk.ledger, { fix: true })).toMatchObject([
    { check: 'staging area', status: 'fixed' },
  ]);
  await desk.put({ 'engine/a': 'a' });
  expect(desk.git('status', '--porcelain')).toBe('');
});

test('an unreachable remote is a warning', async () => {
  const { remote, desk } = await team(['desk']);
  fs.rmSync(remote, { recursive: true });
  expect(await ailing(desk.ledger)).toMatchObject([{ check: 'remote', status: 'warning' }]);
});

test('a repository that is no ledger is never repaired', () => {
  const w = new World();
  w.git(w.dir, 'init', '-q', w.ledger);
  w.commit({ 'index.js': '' });
  w.git(w.ledger, 'switch', '-q', '--detach');
  expect(w.error(['doctor', '--fix']).code).toBe('not-a-ledger');
  expect(w.git(w.ledger, 'branch', '--show-current')).toBe('');
});

test('a broken redaction rule is a problem', async () => {
  const w = new World().init();
  w.commit({ 'REDACT.md': '```redact\nregex "(" -> [X]\n```\n' });
  expect(await ailing(await w.open())).toMatchObject([
    { check: 'redaction rules', status: 'problem', message: expect.stringContaining('REDACT.md:2') },
  ]);
});
