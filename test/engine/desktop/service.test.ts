import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchAgent, runKeyValue, systemdUnit } from '../../../engine/desktop/service/login-entries.js';
import { Agent, Shop } from '../../support/shop.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { eventually, isAlive, shell, workflowFiles } from '../../support/workflows.js';
import { writeFile } from '../../support/world.js';

function machine(config = {}) {
  const w = new Shop();
  w.own = (path) => join(w.home, '.daybook', path);
  w.service = (...args) => w.json(['service', ...args]);
  w.onClose(() => w.service('stop'));
  writeFile(w.own('config.json'), JSON.stringify(config));
  return w;
}

test('it imports what has ended, syncs, serves, and runs the engine only if asked', async () => {
  const w = machine({ sync_every_sec: 1, ended_after_sec: 1 });
  const remote = w.path('remote.git');
  w.git(w.dir, 'init', '-q', '--bare', remote);
  w.git(w.ledger, 'remote', 'add', 'origin', remote);
  w.commit({ ...workflowFiles('job', [shell('say', 'echo hi')]), 'workflows/job/requests/1.yaml': 'n: 1' });
  const unhooked = (id, cwd) => {
    const session = new ClaudeSession({ id, cwd }).prompt(id).answer('Done.');
    for (const record of session.records) record.timestamp = new Date().toISOString();
    session.write(w.home);
  };
  unhooked('before-enable', w.code);
  w.enable();
  new Agent(w).turn('Still going');
  unhooked('elsewhere', w.dir);
  unhooked('unhooked', w.code);

  const { url } = w.service('start', '--port', '0');
  await eventually(() => expect(w.git(remote, 'log', '--all', '--format=%s')).toContain('Import session'));
  await eventually(async () => expect(await (await fetch(url)).text()).toContain('unhooked'));
  expect([w.sessions().map(({ title }) => title), w.json(['runs', 'list']).runs]).toEqual([['unhooked'], []]);

  expect(w.service('start', '--engine', '--no-server')).toMatchObject({
    started: false,
    engine: true,
    url: null,
  });
  await eventually(() => expect(w.service('logs').lines.join('\n')).toMatch(/of job: success/));
  expect([w.service('status').problems, w.service('stop').stopped, w.service('stop').stopped]).toEqual([
    {},
    true,
    false,
  ]);
});

test('there is one at a time, whatever has become of its process id', async () => {
  const w = machine({ auto_start_server: false });
  const both = await Promise.all([1, 2].map(() => w.later(['service', 'start'])));
  expect([both.map(({ started }) => started).sort(), both[0].pid]).toEqual([[false, true], both[1].pid]);
  process.kill(both[0].pid, 'SIGKILL');
  await eventually(() => expect(w.service('status').running).toBe(false));

  const { pid } = w.spawn('sleep', ['100']).child;
  const file = w.own('service/state.json');
  fs.writeFileSync(file, JSON.stringify({ ...JSON.parse(fs.readFileSync(file, 'utf8')), pid }));
  expect([w.service('stop').stopped, isAlive(pid), w.service('start').started]).toEqual([false, true, true]);
});

test('a busy port and bad settings are named, and old logs go', async () => {
  const taken = createServer().listen(0, '127.0.0.1').unref();
  await eventually(() => expect(taken.listening).toBe(true));
  const w = machine();
  const logOf = (age) =>
    writeFile(
      w.own(`logs/daybook-${new Date(Date.now() - age * 86_400_000).toISOString().slice(0, 10)}.log`),
      'x\n',
    );
  const logs = [logOf(8), logOf(6)];
  for (const [text, message] of [
    ['{\n"port" 1}', 'config.json:2'],
    ['{"port": "x"}', 'port: '],
  ]) {
    writeFile(w.own('config.json'), text);
    expect(w.error(['service', 'start']).message).toContain(message);
  }
  writeFile(
    w.own('config.json'),
    Buffer.from(`\ufeff// Mine\r\n{"port": ${taken.address().port},}`, 'utf16le'),
  );
  expect(w.json(['service', 'start'], { status: 1 })).toMatchObject({
    running: true,
    server: false,
    problems: { 'The server': expect.stringContaining('in use') },
  });
  await eventually(() => expect(logs.map(fs.existsSync)).toEqual([false, true]));
});

test('starting at login is opt-in, and leaves nothing behind', () => {
  const w = machine();
  const files = () =>
    w
      .sh('find . ! -type d | sort', { cwd: join(w.home, '.config') })
      .trim()
      .split('\n');
  expect(w.service('status').at_login).toBe(null);
  const { place } = w.json(['service', 'install'], { env: { DAYBOOK_HOME: w.path('a "b" $c 100%') } });
  expect(fs.readFileSync(place, 'utf8')).toContain(String.raw`a \\"b\\" \\$c 100%%" "${process.execPath}"`);
  expect(files()).toEqual(['./autostart/daybook.desktop']);
  w.service('install', '--systemd');
  expect(files()).toEqual([
    './systemd/user/daybook.service',
    './systemd/user/default.target.wants/daybook.service',
  ]);
  expect([w.service('uninstall').removed, files(), w.service('uninstall').removed]).toEqual([
    true,
    [''],
    false,
  ]);
});

test("paths stay text in each system's entry", () => {
  const launch = { words: ['C:\\a b\\', '<$x%"&>'], env: { A: '$%' } };
  expect(runKeyValue(launch)).toBe(String.raw`"C:\a b\\" "<$x%\"&>"`);
  expect(systemdUnit(launch)).toContain(
    String.raw`"A=$%%"${'\n'}ExecStart=/usr/bin/env "C:\\a b\\" "<$$x%%\"&>"`,
  );
  expect(launchAgent(launch)).toContain('<string>&#60;$x%"&#38;&#62;</string>');
});
