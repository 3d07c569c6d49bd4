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
  expect(w.daybook(['status']).stdout).toContain('Nobody has agreed to share 1 session,');

  own.commit({ 'daybook.yaml': 'format: 1\nsite: {access: public}\n' });
  expect(w.error(['publish']).code).toBe('unshared-sessions');
  expect(w.daybook(['sync']).stderr).toMatch(/1 +diary/);
  expect(w.json(['stats'], { ledger: remote }).sessions).toBe(2);
  expect(w.json(['status']).sync_failure).toBe(null);
});

test('at a terminal, sync lists their projects and asks, and after a no it goes on without them', async () => {
  const { w, remote, desk, own } = await joinLate();
  own.git('remote', 'remove', 'origin');
  importInto(w, own, sessionNumber(2, { cwd: '/home/dev/shop' }).prompt('Shared work').answer('Done.'));
  own.git('remote', 'add', 'origin', remote);
  expect(w.daybook(['status']).stdout).toContain(
    'Not shared yet: 2 imported sessions, of diary (1), shop (1).',
  );

  const piped = new Window(w, ['sh', '-c', 'daybook sync 2>&1 | tee log'], { cols: 200 });
  await piped.done;
  await piped.shows('with no pipe after it');
  expect(piped.text).toContain('Error: Nobody has agreed to share 2 sessions');

  const window = new Window(w, [w.path('bin/daybook'), 'sync']);
  await window.shows('Go ahead?');
  expect(window.text).toMatch(/1 +diary/);
  window.type('n\r');
  expect(await window.done).toBe(0);
  desk.commit({ 'theirs.md': 'from the team' });
  await desk.sync();
  own.commit({ 'ours.md': 'for the team' });
  expect(w.json(['status']).ahead).toBe(1);
  expect(w.daybook(['sync', '--yes']).stdout).toContain('Kept on this machine, as you chose: 2 imported');
  expect(w.json(['status'])).toMatchObject({
    ahead: 0,
    behind: 0,
    sync_failure: null,
    unshared: { declined: true },
  });
  w.daybook(['engine', '--once']);
  expect(everyObject(w, remote)).not.toMatch(/Nightjar|Shared work/);

  expect(w.error(['sync', '--share', 'shpo'], { status: 2 }).fix).toContain('diary, shop');
  expect(w.json(['sync', '--share', 'shop']).unshared.projects).toEqual([{ project: 'diary', sessions: 1 }]);
  expect(w.json(['session', 'list'], { ledger: remote }).sessions).toMatchObject([{ title: 'Shared work' }]);
  expect(everyObject(w, remote)).not.toContain('Nightjar');
  w.daybook(['sync', '--share']);
  expect(everyObject(w, remote)).toContain('Nightjar');
  expect(own.head()).toBe(w.git(remote, 'rev-parse', 'main'));
});

test('a yes at the terminal sends them, and init --remote does not suggest it lightly', async () => {
  const { w, remote } = await joinLate();
  expect(w.error(['init', w.ledger, '--remote', remote]).fix).toContain('this ledger stays private');
  const window = new Window(w, [w.path('bin/daybook'), 'sync']);
  await window.shows('Go ahead?');
  window.type('y\r');
  await window.done;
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
