import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { untilExists } from '../../support/definitions.js';
import { writeFile } from '../../support/world.js';
import { meet, team } from './team.js';

const run = (id) => `runs/build/2026-01-01/${id}/log`;

test('a lost race is run again, and a write made during the push is neither blocked nor lost', async () => {
  const { w, desk, laptop, pushed, hook } = await team();
  const [reached, go] = [w.path('reached'), w.path('go')];
  hook('pre-receive', `[ -e '${reached}' ] && exit; touch '${reached}'; ${untilExists(go)}`);
  await laptop.put({ [run('laptop')]: 'laptop' });
  const syncing = laptop.sync();
  await vi.waitUntil(() => fs.existsSync(reached), { timeout: 60_000 });
  await laptop.put({ [run('meanwhile')]: 'meanwhile' });
  await desk.put({ [run('desk')]: 'desk' });
  await desk.sync();
  writeFile(go, '');
  expect(await syncing).toMatchObject({ sent: 2, received: 1 });
  expect(['laptop', 'meanwhile', 'desk'].map((id) => pushed(run(id)))).toEqual([
    'laptop',
    'meanwhile',
    'desk',
  ]);
});

test('clones that all sync at once, twice each, converge', async () => {
  const { desk, laptop, server } = await team(['desk', 'laptop', 'server']);
  const clones = [desk, laptop, server];
  for (const [at, clone] of clones.entries()) await clone.put({ [run(at)]: 'x' }, `Record ${at}`);
  await Promise.all([...clones, ...clones].map((clone) => clone.sync()));
  await meet(...clones);
  expect(desk.git('log', '--format=%s').split('\n').sort()).toEqual([
    'Record 0',
    'Record 1',
    'Record 2',
    'Start the ledger',
  ]);
});

test.each([['nothing'], ['an edit']])(
  'killed once the remote has the push, with %s in the way, sync sends nothing twice',
  async (obstacle) => {
    const { w, remote, desk, laptop, pushed, hook } = await team();
    desk.commit({ 'README.md': 'new' });
    await desk.sync();
    await laptop.put({ [run('a')]: 'once' }, 'Record');
    if (obstacle === 'an edit') laptop.save('README.md', 'mine');
    hook('post-receive', 'rm "$0"; kill -9 0');
    await w.start(['sync'], { ledger: laptop.dir }).done;
    expect(pushed(run('a'))).toBe('once');

    await desk.sync();
    await desk.put({ [run('a')]: null }, 'Remove');
    await desk.sync();
    laptop.git('checkout', '--', '.');
    await meet(laptop, desk);
    expect(w.git(remote, 'log', '--format=%s', '--', 'runs').split('\n')).toEqual(['Remove', 'Record']);
  },
);

test('locks that a killed fetch or push left behind do not jam the next sync', async () => {
  const { remote, desk, laptop } = await team();
  await desk.put({ [run('desk')]: 'desk' });
  await desk.sync();
  await laptop.put({ [run('laptop')]: 'laptop' });
  for (const lock of [
    join(laptop.dir, '.git/refs/remotes/origin/main.lock'),
    join(remote, 'refs/heads/main.lock'),
    join(remote, 'HEAD.lock'),
  ]) {
    fs.utimesSync(writeFile(lock, ''), 0, 0);
  }
  await meet(laptop, desk);
  expect(desk.read(run('laptop'))).toBe('laptop');
});

test.each([['pre-receive'], ['post-receive']])(
  'a push that a slow %s hook holds in silence counts once it lands',
  async (name) => {
    const { w, remote, desk, hook } = await team(['desk']);
    await desk.put({ 'engine/mark': 'one' });
    // The remote is asked for its refs after each spell of silence. The hook waits for that, or for ever.
    desk.git('config', 'remote.origin.uploadpack', `touch '${w.path('asked')}'; git-upload-pack`);
    const until = name === 'pre-receive' ? `[ -e '${w.path('asked')}' ]` : '[ ! -e "$0" ]';
    hook(name, `rm '${w.path('asked')}'; until ${until}; do sleep 0.05; done`);
    const report = w.json(['sync'], { ledger: desk.dir, env: { DAYBOOK_REMOTE_TIMEOUT: '2' } });
    expect([report.sent, w.git(remote, 'rev-parse', 'main')]).toEqual([1, desk.head()]);
  },
);
