import fs from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { beforeAll, expect, test, vi } from 'vitest';
import { MAX_FILE_BYTES } from '../../../store/base/limits.js';
import { packagePath } from '../../../store/base/package.js';
import { transact } from '../../../store/ledger/transaction.js';
import { requireProgram } from '../../support/programs.js';
import { World, writeFile } from '../../support/world.js';

const WRITER = packagePath('dist/.cache/writer.mjs');

beforeAll(() => {
  const entryPoints = [packagePath('test/support/writer.ts')];
  buildSync({
    entryPoints,
    outfile: WRITER,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
});

const put = (ledger, path, content = 'new\n') =>
  transact(ledger, (transaction) => transaction.writeVerbatim(path, content));
const count = (w) => Number(w.git(w.ledger, 'show', 'HEAD:engine/count'));

test('a write is one commit, and leaves the work tree clean', async () => {
  const w = new World().init();
  await transact(await w.open(), (transaction) => {
    transaction.write('runs/a b/é.txt', transaction.redactor.text('one\r\n'));
    transaction.remove('README.md');
    transaction.describe('Record\na run', { runs: ['r1'] });
  });
  expect(w.git(w.ledger, 'log', '-1', '--format=%B')).toBe('Record a run\n\nDaybook-Run: r1');
  expect(fs.readFileSync(join(w.ledger, 'runs/a b/é.txt'), 'utf8')).toBe('one\r\n');
  expect(fs.existsSync(join(w.ledger, 'README.md'))).toBe(false);
  expect(w.git(w.ledger, 'for-each-ref', '--format=%(refname)')).toBe('refs/heads/main');
  expect(w.git(w.ledger, 'fsck')).toBe('');
  w.expectSound();
});

test('edits that change nothing, or that throw, make no commit', async () => {
  const w = new World().init();
  const ledger = await w.open();
  await put(ledger, 'tables/a');
  const head = w.git(w.ledger, 'rev-parse', 'HEAD');
  await transact(ledger, (transaction) => {
    transaction.remove('tables');
    transaction.remove('absent');
    transaction.writeVerbatim('tables/a', 'new\n');
  });
  const failing = transact(ledger, (transaction) => {
    transaction.writeVerbatim('tables/b', 'x');
    throw new Error('no');
  });
  await expect(failing).rejects.toThrow('no');
  expect(w.git(w.ledger, 'rev-parse', 'HEAD')).toBe(head);
  w.expectSound();
});

test("a person's staged, unstaged and untracked files stay as they were", async () => {
  const w = new World().init();
  writeFile(join(w.ledger, 'tables/notes.md'), 'one\n');
  w.git(w.ledger, 'add', 'tables/notes.md');
  writeFile(join(w.ledger, 'tables/notes.md'), 'two\n');
  writeFile(join(w.ledger, 'README.md'), 'edited\n');
  writeFile(join(w.ledger, 'loose.md'), 'three\n');
  const before = w.git(w.ledger, 'status', '--porcelain');
  await put(await w.open(), 'tables/a');
  expect(w.git(w.ledger, 'status', '--porcelain')).toBe(before);
  expect(w.git(w.ledger, 'show', ':tables/notes.md')).toBe('one');
  expect(w.git(w.ledger, 'show', '--name-only', '--format=')).toBe('tables/a');
});

test.each([
  ['an untracked file', 'tables/t/a', () => undefined],
  ['a file where a folder must go', 'tables/t', () => undefined],
  ['a folder where a file must go', 'tables/t/a/inside', () => undefined, 'tables/t/a'],
  ['an ignored file', 'tables/t/a', (w) => writeFile(join(w.ledger, '.git/info/exclude'), 'tables\n')],
  ['a staged file', 'tables/t/a', (w) => w.git(w.ledger, 'add', '-A')],
])('%s in the way stops the write, which names it', async (_, path, prepare, named = path) => {
  const w = new World().init();
  writeFile(join(w.ledger, path), 'mine\n');
  prepare(w);
  await expect(put(await w.open(), 'tables/t/a')).rejects.toMatchObject({ data: { paths: [named] } });
  expect(fs.readFileSync(join(w.ledger, path), 'utf8')).toBe('mine\n');
  expect(w.git(w.ledger, 'rev-list', '--count', 'HEAD')).toBe('1');
  expect(fs.existsSync(join(w.ledger, '.git/index.lock'))).toBe(false);
});

test('a file saved with other line endings is not an edit', async () => {
  const w = new World().init();
  w.commit({ 'tables/a': 'one\r\n' });
  await put(await w.open(), 'tables/a');
  w.expectSound();
});

test("a person's commit in the middle of a write is kept", async () => {
  const w = new World().init();
  let tries = 0;
  await transact(await w.open(), (transaction) => {
    if (tries++ === 0) w.commit({ 'mine.md': 'mine\n' });
    transaction.writeVerbatim('tables/a', 'new\n');
  });
  expect(w.git(w.ledger, 'ls-files', 'mine.md', 'tables')).toBe('mine.md\ntables/a');
  w.expectSound();
});

test('a ledger in the middle of a merge, or off its branch, is not written to', async () => {
  const w = new World().init();
  const ledger = await w.open();
  const marker = writeFile(join(w.ledger, '.git/MERGE_HEAD'), w.git(w.ledger, 'rev-parse', 'HEAD'));
  await expect(put(ledger, 'tables/a')).rejects.toThrow('in the middle of a git merge');
  fs.rmSync(marker);
  w.git(w.ledger, 'checkout', '-q', '--detach');
  await expect(put(ledger, 'tables/a')).rejects.toThrow('not on a branch');
});

test('names that Windows refuses and files past the limit are refused', async () => {
  const ledger = await new World().init().open();
  for (const path of ['tables/a:b', 'tables/../x', 'tables/NUL.txt', 'tables/.git/x', 'tables/a.']) {
    await expect(put(ledger, path)).rejects.toMatchObject({ code: 'invalid-path' });
  }
  await expect(put(ledger, 'tables/a', Buffer.alloc(MAX_FILE_BYTES + 1))).rejects.toThrow('limited to 45 MB');
});

test('inherited GIT_ variables are ignored, and a missing identity is the login name', async () => {
  const w = new World().init();
  vi.stubEnv('GIT_DIR', w.path('elsewhere'));
  vi.stubEnv('GIT_INDEX_FILE', w.path('other-index'));
  vi.stubEnv('DAYBOOK_RUN_ID', 'r7');
  await put(await w.open(), 'tables/a').finally(vi.unstubAllEnvs);
  const shown = w.git(w.ledger, 'log', '-1', '--format=%an %(trailers:key=Daybook-Run,valueonly)');
  expect(shown).toBe(`${userInfo().username} r7`);
  expect(fs.existsSync(w.path('other-index'))).toBe(false);
  w.expectSound();
});

test('every commit is signed when git is set to sign, and a failed signature writes nothing', async (context) => {
  const keygen = requireProgram(context, 'ssh-keygen', 'install OpenSSH (apt-get install openssh-client)');
  const w = new World();
  w.exec(keygen, ['-q', '-t', 'ed25519', '-N', '', '-f', w.path('key')]);
  writeFile(w.path('signers'), `dev@example.com ${fs.readFileSync(w.path('key.pub'))}`);
  const settings = `[commit]\ngpgsign\n[gpg]\nformat = ssh\n[gpg "ssh"]\nallowedSignersFile = ${w.path('signers')}\n`;
  fs.appendFileSync(join(w.home, '.gitconfig'), `${settings}[user]\nsigningKey = ${w.path('key')}\n`);
  w.init().exec(process.execPath, [WRITER, w.ledger, '1', '1']);
  expect(w.git(w.ledger, 'log', '--format=%G?')).toBe('G\nG');

  fs.rmSync(w.path('key'));
  expect(w.exec(process.execPath, [WRITER, w.ledger, '1', '1'], { status: 1 }).stderr).toContain(
    'signing-failed',
  );
  expect(count(w)).toBe(1);
  w.expectSound();
});

test('processes that write at once lose nothing', async () => {
  const w = new World().init();
  const writers = Array.from({ length: 6 }, () => w.spawn(process.execPath, [WRITER, w.ledger, '5', '2']));
  expect(await Promise.all(writers.map(({ done }) => done))).toEqual(Array(6).fill(0));
  expect(count(w)).toBe(30);
  w.expectSound();
});

test('kill -9 at any moment leaves whole writes only, and loses none that was reported', async () => {
  const w = new World().init();
  const kills = fc.sample(fc.record({ after: fc.noBias(fc.nat(250)), alone: fc.boolean() }), 20);
  for (const { after, alone } of kills) {
    const writer = w.spawn(process.execPath, [WRITER, w.ledger, '1000', '120']);
    await vi.waitUntil(() => writer.stdout, { timeout: 60_000, interval: 5 });
    await sleep(after);
    if (alone) writer.child.kill('SIGKILL');
    await (alone ? writer.done : writer.killGroup());

    w.exec(process.execPath, [WRITER, w.ledger, '0', '0']);
    expect(count(w)).toBeGreaterThanOrEqual(Number(writer.stdout.trim().split('\n').at(-1)));
    expect(fs.readdirSync(join(w.ledger, 'engine')).sort()).toEqual([`batch-${count(w)}`, 'count']);
    expect(fs.readdirSync(join(w.ledger, `engine/batch-${count(w)}`))).toHaveLength(120);
    w.expectSound();
  }
});
