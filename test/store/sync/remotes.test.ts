import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { getStatus } from '../../../store/queries/status.js';
import { createLedger } from '../../../store/records/create.js';
import { requireProgram } from '../../support/programs.js';
import { World, writeFile } from '../../support/world.js';
import { member, team } from './team.js';

const run = (id) => `runs/build/2026-01-01/${id}/log`;

async function loner(w, name, remote) {
  (await createLedger(w.path(name))).close();
  const clone = await member(w, name);
  clone.git('remote', 'add', 'origin', remote);
  return clone;
}

/** A repository as a host makes it, whose default branch is `trunk`. */
function hosted(w, files) {
  w.git(w.dir, 'init', '-q', '--bare', '-b', 'trunk', 'host.git');
  if (files) {
    w.git(w.dir, 'init', '-q', '-b', 'trunk', 'seed');
    w.commit(files, { ledger: w.path('seed') });
    w.git(w.path('seed'), 'push', '-q', w.path('host.git'), 'trunk');
  }
  return w.path('host.git');
}

test('an empty remote gets the ledger, and can be cloned although its default branch was another', async () => {
  const w = new World();
  const desk = await loner(w, 'desk', hosted(w));
  expect(await desk.sync()).toMatchObject({ sent: 1 });
  w.git(w.dir, 'clone', '-q', 'host.git', 'laptop');
  expect(w.git(w.path('laptop'), 'rev-parse', 'HEAD')).toBe(desk.head());
  w.expectSound(w.path('laptop'));
});

test("a remote with only a host's README is built on, under its own branch", async () => {
  const w = new World();
  const remote = hosted(w, { 'README.md': '# Ours\n' });
  const desk = await loner(w, 'desk', remote);
  expect(await desk.sync()).toMatchObject({ sent: 1, received: 1, obstacles: [] });
  expect(w.git(remote, 'for-each-ref', '--format=%(refname) %(objectname)')).toBe(
    `refs/heads/trunk ${desk.head()}`,
  );
  expect(desk.read('README.md')).toBe('# Ours\n');
  expect(await getStatus(desk.ledger, {})).toMatchObject({ ahead: 0, behind: 0 });
});

test('nothing is ever sent to a code repository', async () => {
  const w = new World();
  const remote = hosted(w, { 'index.js': '' });
  const before = w.git(remote, 'for-each-ref');
  const desk = await loner(w, 'desk', remote);
  await expect(desk.sync()).rejects.toMatchObject({ code: 'not-a-ledger' });
  expect(w.git(remote, 'for-each-ref')).toBe(before);
  expect(w.error(['clone', remote, 'new/clone']).code).toBe('not-a-ledger');
  expect(fs.existsSync(w.path('new'))).toBe(false);

  w.git(w.dir, 'init', '-q', '--bare', 'right.git');
  desk.git('remote', 'set-url', 'origin', w.path('right.git'));
  await desk.sync();
  expect(w.git(w.path('right.git'), 'rev-list', 'main')).toBe(desk.head());
});

test('only the upstream is pushed to, whatever else is configured', async () => {
  const { w, desk, pushed } = await team(['desk']);
  const other = hosted(w);
  desk.git('remote', 'add', 'code', other);
  desk.git('config', 'remote.pushDefault', 'code');
  desk.git('config', 'push.followTags', 'true');
  await desk.put({ [run('a')]: 'a' });
  desk.git('tag', '-am', 'Private', 'private');
  await desk.sync();
  expect([pushed(run('a')), w.git(other, 'for-each-ref'), w.git(w.path('remote.git'), 'tag')]).toEqual([
    'a',
    '',
    '',
  ]);
});

test('a side branch is not synced into the shared one', async () => {
  const { desk } = await team(['desk']);
  desk.git('switch', '-qc', 'experiment');
  await expect(desk.sync()).rejects.toMatchObject({ code: 'wrong-branch' });
});

test("a ledger started apart joins the team's with its records, and without its starter files", async () => {
  const { w, remote, desk, pushed } = await team(['desk']);
  desk.commit({ 'README.md': 'The team\n' });
  await desk.sync();
  const solo = await loner(w, 'solo', remote);
  await solo.put({ [run('solo')]: 'solo' });
  expect(await solo.sync()).toMatchObject({ sent: 1, obstacles: [] });
  expect([pushed(run('solo')), solo.read('README.md'), pushed('workflows')]).toEqual([
    'solo',
    'The team\n',
    '',
  ]);
});

test('a newer format is refused before anything changes', async () => {
  const { w, remote, desk, laptop } = await team();
  desk.commit({ 'daybook.yaml': 'format: 3\n' });
  desk.git('push', '-q');
  await laptop.put({ [run('a')]: 'a' });
  const head = laptop.head();
  await expect(laptop.sync()).rejects.toMatchObject({ code: 'newer-format' });
  expect([laptop.head(), w.git(remote, 'rev-parse', 'main')]).toEqual([head, desk.head()]);
  expect(w.error(['clone', remote, 'third']).code).toBe('newer-format');
});

test('a remote that was squashed is followed without sending its history again', async () => {
  const { desk, laptop } = await team();
  await desk.put({ [run('a')]: 'a' });
  await desk.sync();
  await laptop.sync();
  const squashed = desk.git('commit-tree', '-m', 'Squash', 'HEAD^{tree}');
  desk.git('push', '-qf', 'origin', `${squashed}:main`);
  expect(await laptop.sync()).toMatchObject({ sent: 0 });
  expect(laptop.head()).toBe(squashed);
});

test("a person's own merge is replayed, with what they changed in it", async () => {
  const { desk, laptop, pushed } = await team();
  laptop.git('switch', '-qc', 'side');
  laptop.commit({ 'side.md': 'side' }, 'On the side');
  laptop.git('switch', '-q', 'main');
  laptop.commit({ 'main.md': 'main' }, 'On main');
  laptop.git('merge', '-q', '--no-commit', 'side');
  laptop.commit({ 'merge.md': 'in the merge' });
  await desk.put({ [run('a')]: 'a' });
  await desk.sync();
  await laptop.sync();
  expect(['side.md', 'main.md', 'merge.md', run('a')].map(pushed)).toEqual([
    'side',
    'main',
    'in the merge',
    'a',
  ]);
  expect(laptop.git('log', '--format=%s')).toMatch(/On main[^]*On the side|On the side[^]*On main/);
});

test('replayed commits are signed when git is set to sign', async (context) => {
  const keygen = requireProgram(context, 'ssh-keygen', 'apt-get install openssh-client');
  const { w, desk, laptop } = await team();
  w.exec(keygen, ['-q', '-t', 'ed25519', '-N', '', '-f', w.path('key')]);
  await laptop.put({ [run('a')]: 'a' });
  for (const [key, value] of Object.entries({
    'gpg.format': 'ssh',
    'user.signingkey': w.path('key'),
    'commit.gpgsign': 'true',
  })) {
    laptop.git('config', key, value);
  }
  await desk.put({ [run('b')]: 'b' });
  await desk.sync();
  await laptop.sync();
  expect(laptop.git('cat-file', 'commit', 'HEAD')).toContain('BEGIN SSH SIGNATURE');
});

test("a refusal is passed on in the remote's words, and everything is kept", async () => {
  const { w, desk, hook } = await team(['desk']);
  hook('pre-receive', 'echo "Closed for the holidays" >&2; exit 1');
  await desk.put({ [run('a')]: 'a' });
  const error = w.error(['sync'], { ledger: desk.dir });
  expect(error).toMatchObject({ code: 'push-refused', ahead: 1 });
  expect(error.message).toMatch(/Closed for the holidays[^]*1 unpushed commit, the oldest \w+ old/);
});

test('a remote that never answers is given up on, and its password is nowhere', async () => {
  const { w, desk } = await team(['desk']);
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => undefined)));
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void (sockets.forEach((socket) => socket.destroy()), server.close()));
  const password = ['open', 'sesame'].join('-');
  desk.git('remote', 'set-url', 'origin', `http://dev:${password}@127.0.0.1:${server.address().port}/x.git`);

  const running = w.start(['sync'], { ledger: desk.dir, env: { DAYBOOK_REMOTE_TIMEOUT: '0.3' } });
  expect(await running.done).toBe(1);
  const status = w.daybook(['status'], { ledger: desk.dir }).stdout;
  expect(status).toContain('gave no answer');
  expect(status + running.stderr).not.toContain(password);
});

test('hooks that somebody pushed are never run', async () => {
  const { w, remote, desk } = await team(['desk']);
  for (const name of ['pre-push', 'reference-transaction', 'post-checkout', 'post-index-change']) {
    fs.chmodSync(
      writeFile(join(desk.dir, 'hooks', name), `#!/bin/sh\ntouch '${w.path(`ran-${name}`)}'\n`),
      0o755,
    );
  }
  desk.commit({});
  await desk.sync();
  w.git(remote, 'config', 'core.hooksPath', '/nowhere');
  w.git(w.dir, 'config', '--global', 'core.hooksPath', 'hooks');
  w.daybook(['clone', remote, 'laptop']);
  await desk.put({ [run('a')]: 'a' });
  for (const ledger of [desk.dir, w.path('laptop')]) w.daybook(['sync'], { ledger });
  expect(fs.readdirSync(w.dir).filter((name) => name.startsWith('ran-'))).toEqual([]);
});

test('a ledger that moves to another host keeps its own files', async () => {
  const { w, desk } = await team(['desk']);
  desk.commit({ 'notes.md': 'notes' });
  await desk.sync();
  desk.git('remote', 'set-url', 'origin', hosted(w, { LICENSE: 'terms' }));
  await desk.sync();
  expect(w.git(w.path('host.git'), 'ls-tree', '--name-only', 'trunk')).toMatch(
    /LICENSE[^]*daybook.yaml[^]*notes.md/,
  );
});
