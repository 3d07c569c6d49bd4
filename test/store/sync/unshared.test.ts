import { expect, test } from 'vitest';
import { Window } from '../../support/window.js';
import { World } from '../../support/world.js';
import { everyObject, importInto, member, sessionNumber, team } from './team.js';

/** A ledger that took in a private project, and was then given the team's remote. */
async function joinLate() {
  const { w, remote, desk, pushed } = await team(['desk'], new World().init());
  const own = await member(w, 'ledger');
  importInto(w, own, sessionNumber(1, { cwd: '/home/dev/diary' }).prompt('Dear Nightjar').answer('Yes.'));
  own.git('remote', 'add', 'origin', remote);
  return { w, remote, desk, own, pushed };
}

test('an engine holds back sessions imported before there was a remote, says so, and syncs the rest', async () => {
  const { w, remote, desk, own, pushed } = await joinLate();
  desk.commit({ 'theirs.md': 'from the team' });
  await desk.sync();
  own.commit({ 'ours.md': 'for the team' });
  w.daybook(['engine', '--once'], { status: null });
  importInto(w, own, sessionNumber(2).prompt('Shared work').answer('Done.'));
  expect((await own.sync()).obstacles).toMatchObject([{ reason: 'unshared' }]);
  w.daybook(['sync'], { env: { DAYBOOK_RUN_ID: 'a-step' }, status: 1 });

  expect(everyObject(w, remote)).not.toMatch(/Nightjar|diary/);
  expect(everyObject(w, remote)).toContain('Shared work');
  expect([pushed('ours.md'), own.read('theirs.md'), w.json(['stats']).sessions]).toEqual([
    'for the team',
    'from the team',
    2,
  ]);
  expect(w.daybook(['status']).stdout).toContain('1 session that came from an import before');

  own.commit({ 'daybook.yaml': 'format: 1\nsite: {access: public}\n' });
  expect(w.error(['publish']).code).toBe('unshared-sessions');
  expect(w.daybook(['sync']).stderr).toMatch(/1 +diary/);
  expect(w.json(['stats'], { ledger: remote }).sessions).toBe(2);
  expect(w.json(['status']).sync_failure).toBe(null);
});

test('at a terminal, sync lists their projects and asks, and a script does not overrule a no', async () => {
  const { w, remote } = await joinLate();
  const answer = async (keys) => {
    const window = new Window(w, [w.path('bin/daybook'), 'sync']);
    await window.shows('Go ahead?');
    expect(window.text).toMatch(/1 +diary/);
    window.type(keys);
    await window.done;
  };
  await answer('n\r');
  expect(w.error(['sync']).obstacles).toMatchObject([{ reason: 'unshared' }]);
  expect(everyObject(w, remote)).not.toContain('Nightjar');
  await answer('y\r');
  expect(everyObject(w, remote)).toContain('Nightjar');
});

test('what is imported once there is a remote is sent, and what is imported after its removal is not', async () => {
  const { w, remote, own } = await joinLate();
  importInto(w, own, sessionNumber(2).prompt('Shared work').answer('Done.'));
  await own.sync();
  expect(w.json(['session', 'list'], { ledger: remote }).sessions).toMatchObject([{ title: 'Shared work' }]);

  w.daybook(['sync', '--yes']);
  own.git('remote', 'remove', 'origin');
  importInto(w, own, sessionNumber(3, { cwd: '/home/dev/taxes' }).prompt('Dear Wagtail').answer('Yes.'));
  own.git('remote', 'add', 'origin', remote);
  expect((await own.sync()).obstacles).toMatchObject([{ reason: 'unshared' }]);
  expect(everyObject(w, remote)).not.toContain('Wagtail');
});
