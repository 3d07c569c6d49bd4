import { expect, test } from 'vitest';
import { MAX_FILE_BYTES } from '../../../store/base/limits.js';
import { getStatus } from '../../../store/queries/status.js';
import { team } from './team.js';

const FILE = 'workflows/build/workflow.yaml';
const run = (id) => `runs/build/2026-01-01/${id}/log`;

/** Both have changed the same line; the desk has pushed, and each has a run besides. */
async function inConflict() {
  const members = await team();
  const { desk, laptop } = members;
  desk.commit({ [FILE]: 'name: first\n' });
  await desk.sync();
  await laptop.sync();
  desk.commit({ [FILE]: 'name: desk\n' });
  await desk.put({ [run('desk')]: 'desk' });
  await desk.sync();
  laptop.commit({ [FILE]: 'name: laptop\n', 'workflows/build/step.sh': 'new' }, 'Rename the workflow');
  await laptop.put({ [run('laptop')]: 'laptop' }, 'Record a run');
  expect((await laptop.sync()).obstacles).toMatchObject([{ path: FILE, reason: 'conflict' }]);
  return members;
}

const subjects = (w, remote) => w.git(remote, 'log', '--format=%s').split('\n');

test('a conflict changes the file on neither side, while records go both ways, once', async () => {
  const { w, remote, desk, laptop, pushed } = await inConflict();
  expect([laptop.read(FILE), pushed(FILE)]).toEqual(['name: laptop\n', 'name: desk\n']);
  expect([laptop.read(run('desk')), pushed(run('laptop'))]).toEqual(['desk', 'laptop']);
  expect(pushed('workflows/build/step.sh')).toBe('');
  expect(w.exec('git', ['push'], { cwd: laptop.dir, status: 1 }).stderr).toContain('rejected');

  const head = laptop.head();
  expect(await laptop.sync()).toMatchObject({ sent: 0, received: 0, obstacles: [{ path: FILE }] });
  expect(laptop.head()).toBe(head);
  await desk.put({ [run('desk2')]: 'desk2' });
  await desk.sync();
  await laptop.put({ [run('laptop2')]: 'laptop2' });
  expect(await laptop.sync()).toMatchObject({ sent: 1, received: 1 });
  expect([laptop.read(run('desk2')), pushed(run('laptop2'))]).toEqual(['desk2', 'laptop2']);
  expect(subjects(w, remote).filter((subject) => subject === 'Record a run')).toHaveLength(1);
  expect(await getStatus(laptop.ledger, {})).toMatchObject({
    ahead: 1,
    sync_failure: { code: 'sync-conflict' },
  });
  w.expectSound(laptop.dir);
});

const SETTLEMENTS = {
  '--ours': ['laptop', (laptop, w) => w.daybook(['sync', '--ours', FILE], { ledger: laptop.dir })],
  '--theirs': [
    'desk',
    (laptop, w) =>
      w.daybook(['sync', '--theirs', 'workflow.yaml'], {
        ledger: laptop.dir,
        cwd: `${laptop.dir}/workflows/build`,
      }),
  ],
  "committing the other side's text": ['desk', (laptop) => laptop.commit({ [FILE]: 'name: desk\n' })],
  'git merge': [
    'both',
    (laptop, w) => {
      w.exec('git', ['merge', 'origin/main'], { cwd: laptop.dir, status: 1 });
      laptop.commit({ [FILE]: 'name: both\n' });
    },
  ],
  'git pull --rebase': [
    'both',
    (laptop, w) => {
      w.exec('git', ['pull', '--rebase'], { cwd: laptop.dir, status: 1 });
      laptop.save(FILE, 'name: both\n');
      laptop.git('add', FILE);
      laptop.git('-c', 'core.editor=true', 'rebase', '--continue');
    },
  ],
};

test.each(Object.keys(SETTLEMENTS))('a conflict is settled by %s', async (way) => {
  const [name, settle] = SETTLEMENTS[way];
  const { w, remote, desk, laptop, pushed } = await inConflict();
  await desk.put({ [run('later')]: 'later' });
  await desk.sync();
  settle(laptop, w);
  expect((await laptop.sync()).obstacles).toEqual([]);
  expect([pushed(FILE), pushed('workflows/build/step.sh')]).toEqual([`name: ${name}\n`, 'new']);
  expect(laptop.head()).toBe(w.git(remote, 'rev-parse', 'main'));
  expect(
    subjects(w, remote)
      .filter((subject) => /Record a run|Rename|Receive/.test(subject))
      .sort(),
  ).toEqual(['Record a run', 'Rename the workflow']);
  expect(await getStatus(laptop.ledger, {})).toMatchObject({ ahead: 0, behind: 0, sync_failure: null });
});

test('the command names the file and the steps, and fails', async () => {
  const { w, laptop } = await inConflict();
  const error = w.error(['sync'], { ledger: laptop.dir });
  expect(error).toMatchObject({ code: 'sync-conflict', obstacles: [{ path: FILE }] });
  expect(error.fix).toContain(`daybook sync --ours ${FILE}`);
  const [, look] = /(git diff .*)/.exec(error.fix);
  expect(w.exec('sh', ['-c', look], { cwd: laptop.dir }).stdout).toContain('-name: first\n+name: desk');
});

test('an uncommitted edit stays as it is, holds up nothing else, and merges once committed', async () => {
  const { w, desk, laptop, pushed } = await team();
  desk.commit({ 'notes.md': 'a\nb\nc\nd\ne\n', 'other.md': 'old' });
  await desk.sync();
  await laptop.sync();
  desk.commit({ 'notes.md': 'A\nb\nc\nd\ne\n', 'new.md': 'theirs', [run('desk')]: 'desk' });
  await desk.sync();
  await laptop.put({ [run('laptop')]: 'laptop' });
  laptop.save('notes.md', 'a\nb\nc\nd\nE\n');
  laptop.save('new.md', 'untracked');
  laptop.save('other.md', 'staged');
  laptop.git('add', 'other.md');
  const before = laptop.git('status', '--porcelain');

  const { obstacles } = await laptop.sync();
  expect(obstacles.map(({ path, reason }) => `${path} ${reason}`).sort()).toEqual([
    'new.md uncommitted',
    'notes.md uncommitted',
  ]);
  expect(laptop.git('status', '--porcelain')).toBe(before);
  expect([laptop.read(run('desk')), pushed(run('laptop'))]).toEqual(['desk', 'laptop']);
  expect((await getStatus(laptop.ledger, {})).ahead).toBe(0);

  laptop.git('clean', '-fq');
  laptop.git('commit', '-qam', 'Edit');
  expect(await laptop.sync()).toMatchObject({ sent: 1, obstacles: [] });
  expect([pushed('notes.md'), laptop.read('new.md')]).toEqual(['A\nb\nc\nd\nE\n', 'theirs']);
  w.expectSound(laptop.dir);
});

test.each([
  ['an edit and a deletion', { 'workflows/a': 'edit' }, { 'workflows/a': null }],
  ['two new files of one name', { 'workflows/b': 'one' }, { 'workflows/b': 'two' }],
  ['a file and a folder of one name', { 'workflows/b': 'one' }, { 'workflows/b/c': 'two' }],
  ['a folder and a file of one name', { 'workflows/b/c': 'one' }, { 'workflows/b': 'two' }],
  ['binary files', { 'workflows/a': '\0one' }, { 'workflows/a': '\0two' }],
])('%s are a conflict that loses neither', async (_, theirs, ours) => {
  const { desk, laptop, pushed } = await team();
  await desk.put({ 'workflows/a': 'first' });
  await desk.sync();
  await laptop.sync();
  await desk.put(theirs);
  await desk.sync();
  await laptop.put({ ...ours, [run('laptop')]: 'laptop' });
  const { obstacles } = await laptop.sync();
  expect(obstacles).toMatchObject([{ reason: 'conflict' }]);
  for (const [path, text] of Object.entries(theirs)) expect(pushed(path)).toBe(text);
  for (const [path, text] of Object.entries(ours)) expect(laptop.read(path)).toBe(text ?? undefined);
  expect(pushed(run('laptop'))).toBe('laptop');

  expect((await laptop.sync({ choices: new Map([[obstacles[0].path, 'ours']]) })).obstacles).toEqual([]);
  for (const [path, text] of Object.entries(ours)) expect(pushed(path)).toBe(text ?? '');
});

test('a file too large for a host is never sent, and holds up nothing else', async () => {
  const { w, remote, desk, pushed } = await team(['desk']);
  desk.commit({ 'video.mp4': Buffer.alloc(MAX_FILE_BYTES + 1) });
  await desk.put({ [run('a')]: 'a' });
  expect((await desk.sync()).obstacles).toMatchObject([{ path: 'video.mp4', reason: 'too-large' }]);
  expect(pushed(run('a'))).toBe('a');
  desk.git('rm', '-q', '--cached', 'video.mp4');
  desk.git('commit', '-qm', 'Remove');
  expect((await desk.sync()).obstacles).toEqual([]);
  expect([desk.head(), w.git(remote, 'log', '--', 'video.mp4')]).toEqual([
    w.git(remote, 'rev-parse', 'main'),
    '',
  ]);
});
