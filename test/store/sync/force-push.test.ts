import { expect, test } from 'vitest';
import { everyObject, importInto, sessionNumber, team } from './team.js';

const run = (name) => `runs/build/2026-01-01/${name}/log`;
const history = (w, dir) => w.git(dir, 'log', '-p', '--text', 'main');

test.each([['sync'], ['git fetch']])(
  'what a force push removed, found by %s, waits for a person and can be restored',
  async (finder) => {
    const { w, remote, desk, laptop, pushed } = await team();
    const start = desk.head();
    desk.commit({ '.env': 'withdrawn' });
    await desk.put({ [run('lost')]: 'lost' });
    await desk.sync();
    await laptop.sync();
    desk.git('reset', '-q', '--hard', start);
    desk.git('push', '-qf');
    await laptop.put({ [run('new')]: 'new' });
    if (finder === 'git fetch') laptop.git('fetch', '-q');

    const { notes } = await laptop.sync();
    expect(notes[0].message).toContain('daybook sync --restore');
    expect([pushed(run('lost')), pushed(run('new')), laptop.read('.env')]).toEqual(['', 'new', undefined]);
    const { dropped_refs } = w.json(['status'], { ledger: laptop.dir });
    expect(laptop.git('show', `${dropped_refs[0]}:.env`)).toBe('withdrawn');

    const report = w.json(['sync', '--restore'], { ledger: laptop.dir });
    expect(laptop.git('show', `${report.restored_from[0]}:.env`)).toBe('withdrawn');
    expect(report).toMatchObject({
      restored: ['runs/build/2026-01-01/lost'],
      forgotten: ['.env'],
    });
    expect([pushed(run('lost')), pushed(run('new'))]).toEqual(['lost', 'new']);
    expect(history(w, remote)).not.toContain('withdrawn');
    expect(w.json(['status'], { ledger: laptop.dir }).dropped_refs).toEqual([]);
  },
);

test('text that was edited out of history stays out, also of a session that has grown here since', async () => {
  const { w, remote, desk, laptop } = await team();
  const session = sessionNumber(1).prompt('The door code is heron-5512.').answer('Noted.');
  importInto(w, laptop, session);
  await laptop.sync();
  await desk.sync();
  importInto(w, laptop, session.prompt('Now paint the door.').answer('Painted.'));
  const filter = 'grep -rlZ heron-5512 . | xargs -0r sed -i s/heron-5512/GONE/g';
  const env = { FILTER_BRANCH_SQUELCH_WARNING: '1' };
  w.exec('git', ['filter-branch', '-f', '--tree-filter', filter, 'main'], { cwd: desk.dir, env });
  desk.git('push', '-qf');

  await laptop.sync();
  expect(history(w, remote)).not.toContain('heron-5512');
  const { entries } = w.json(['session', 'show', session.id], { ledger: laptop.dir });
  expect(entries.map(({ content }) => content)).toEqual([
    'The door code is GONE.',
    'Noted.',
    'Now paint the door.',
    'Painted.',
  ]);
  expect(w.error(['sync', '--forget'], { ledger: laptop.dir, status: 2 }).message).toMatch(
    /for good.*\n +sessions\//,
  );
  expect(everyObject(w, laptop.dir)).toContain('heron-5512');
  expect(w.daybook(['sync', '--forget', '--yes'], { ledger: laptop.dir }).stdout).toMatch(
    /Deleted from this clone:\n +sessions\//,
  );
  expect(everyObject(w, laptop.dir)).not.toContain('heron-5512');
  w.expectSound(laptop.dir);
});
