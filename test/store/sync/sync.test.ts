import { expect, test } from 'vitest';
import { transactOnRemote } from '../../../store/sync/claim.js';
import { findRemote } from '../../../store/sync/remote.js';
import { team } from './team.js';

const LINES = ['one', 'two', 'three', 'four', 'five', 'six'].map((line) => `${line}\n`).join('');

test('changes to different files are both kept, with their author, date and message', async () => {
  const { w, desk, laptop } = await team();
  await desk.put({ 'engine/a': 'a' });
  laptop.save('b.md', 'b');
  laptop.git('add', '.');
  laptop.git(
    'commit',
    '-m',
    'Add b\n\nBecause.',
    '--author',
    'Zoë <z@example.com>',
    '--date',
    '2020-01-02T03:04:05+02:00',
  );
  const original = desk.head();
  expect(await desk.sync()).toMatchObject({ sent: 1, received: 0 });
  expect(desk.head()).toBe(original);
  expect(await laptop.sync()).toMatchObject({ sent: 1, received: 1, obstacles: [] });
  expect(await desk.sync()).toMatchObject({ sent: 0, received: 1 });
  expect(await desk.sync()).toMatchObject({ sent: 0, received: 0 });
  expect(desk.git('log', '-1', '--format=%an %aI %P %B')).toBe(
    `Zoë 2020-01-02T03:04:05+02:00 ${original} Add b\n\nBecause.`,
  );
  expect([laptop.read('engine/a'), desk.read('b.md')]).toEqual(['a', 'b']);
  for (const { dir } of [desk, laptop]) w.expectSound(dir);
});

test('edits to different lines of one file are merged', async () => {
  const { desk, laptop, pushed } = await team();
  desk.commit({ 'notes.md': LINES });
  await desk.sync();
  await laptop.sync();
  desk.commit({ 'notes.md': LINES.replace('one', '1') });
  laptop.commit({ 'notes.md': LINES.replace('six', '6') }, 'Six');
  await desk.sync();
  await laptop.sync();
  expect(pushed('notes.md')).toBe(LINES.replace('one', '1').replace('six', '6'));
  expect(laptop.git('log', '-1', '--format=%s')).toBe('Six');
});

test('of several clones that claim the same work at once, exactly one gets it', async () => {
  const { desk, laptop, server, pushed } = await team(['desk', 'laptop', 'server']);
  const claim = async ({ ledger, dir }) =>
    transactOnRemote(ledger, await findRemote(ledger), async (transaction) => {
      if (await transaction.base.text('engine/owner')) return undefined;
      transaction.writeVerbatim('engine/owner', dir);
      return dir;
    });
  const winners = (await Promise.all([desk, laptop, server].map(claim))).filter(Boolean);
  expect(winners).toEqual([pushed('engine/owner')]);
});

test('sync does not call a ledger in step while a workflow is uncommitted', async () => {
  const { w, desk } = await team(['desk']);
  desk.save('workflows/new/workflow.yaml', 'name: New\n');
  const { stdout } = w.daybook(['sync'], { ledger: desk.dir });
  expect(stdout).toMatch(/not committed:\n +workflows\/new\/workflow.yaml\n.*commit -m/);
  expect(stdout).not.toContain('in step');
});
