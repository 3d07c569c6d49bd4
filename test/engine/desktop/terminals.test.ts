import { once } from 'node:events';
import fs from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { messagesOf, send } from '../../../engine/desktop/terminals/protocol.js';
import { Agent, Shop } from '../../support/shop.js';
import { Window } from '../../support/window.js';
import { eventually, isAlive } from '../../support/workflows.js';

class Desk extends Shop {
  constructor(options) {
    super(options);
    this.env.PS1 = '$ ';
  }

  list = () => this.json(['term', 'list']).terminals;
  begin = (...args) => this.json(['term', 'new', '--detach', '--json', ...args], { cwd: this.code });
  window = (args, options) => new Window(this, ['daybook', 'term', ...args], { cwd: this.code, ...options });
  history = (name) => this.json(['term', 'history', name]).text;
  json = (args, options) => JSON.parse(this.daybook(['--json', ...args], options).stdout);

  async close() {
    for (const { name } of this.list()) this.json(['term', 'kill', name]);
    await super.close();
  }
}

test('messages arrive whole wherever the stream is cut', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(12), fc.uint8Array())),
      fc.integer({ min: 1, max: 20 }),
      async (sent, step) => {
        const wire = new PassThrough();
        for (const [tag, bytes] of sent) send(wire, tag, Buffer.from(bytes));
        const all = Buffer.concat(await wire.end().toArray());
        const pieces = Array.from({ length: Math.ceil(all.length / step) }, (_, at) =>
          all.subarray(at * step, (at + 1) * step),
        );
        const received = await Readable.from(messagesOf(Readable.from(pieces))).toArray();
        expect(received.map(({ tag, payload }) => [tag, new Uint8Array(payload)])).toEqual(sent);
      },
    ),
  ));

test('a terminal outlives its window, and others attach to it with its screen intact', async () => {
  const w = new Desk();
  const first = w.window(['new', '--', 'sh']);
  await first.shows('$');
  first.type(String.raw`printf '\033[?1049h\033[?2004h\033[5;10H\033[31mréd 日本\033[0m\033[7;1H'` + '\r');
  await eventually(() => expect(first.text).toMatch(/^\n{4} {9}réd 日本\n\n\$ ?$/));
  const before = first.text;
  first.pty.kill('SIGHUP');
  await eventually(() =>
    expect(w.list()).toMatchObject([{ name: 'shop@main', state: 'running', clients: 0 }]),
  );

  const [second, third] = [w.window(['attach']), w.window(['attach', 'shop@main'])];
  await eventually(() => expect([second.text, third.text]).toEqual([before, before]));
  const { buffer, modes } = second.screen;
  expect([
    buffer.active.type,
    buffer.active.getLine(4).getCell(9).getFgColor(),
    buffer.active.cursorY,
    modes.bracketedPasteMode,
  ]).toEqual(['alternate', 1, 6, true]);

  second.resize(100, 30);
  await eventually(() => expect(w.list()[0].size).toEqual({ cols: 100, rows: 30 }));
  second.type('stty size; echo é$((6*7))\r');
  await third.shows('30 100\né42');
  second.type('\x1c');
  expect(await second.done).toBe(0);
  await second.shows('Detached');
  expect([second.screen.buffer.active.type, second.screen.modes.bracketedPasteMode]).toEqual([
    'normal',
    false,
  ]);

  expect(w.json(['term', 'detach']).detached).toBe(1);
  expect(await third.done).toBe(0);
  const last = w.window(['attach']);
  await last.shows('é42');
  last.type('exit 7\r');
  expect([await last.done, w.list()]).toEqual([7, []]);
});

test('it is driven without attaching, keeps bounded history and its exit code, and refuses bad input', async () => {
  const w = new Desk();
  const { socket } = w.begin('job/1 é', '--', 'sh');
  expect([socket, dirname(socket)].map((path) => fs.statSync(path).mode & 0o777)).toEqual([0o600, 0o700]);
  w.json(['term', 'rename', 'job/1 é', 'job']);
  w.json(['term', 'run', 'job', '--', 'printf', '<%s>\n', '$HOME; a b']);
  await eventually(() => expect(w.history('job')).toContain('<$HOME; a b>'));

  const rude = connect(socket).resume();
  rude.write(Buffer.from([0, 1, 0, 0, 1]));
  await once(rude, 'close');
  const code = (args, status = 1) => w.json(['term', ...args], { status }).error.code;
  expect([
    code(['new', 'job', '-d']),
    code(['new', '-d', '--', 'no-such-program']),
    code(['kill', 'jo']),
    code(['new', 'sh', 'x', '-d'], 2),
    code(['attach'], 2),
    code(['rename', 'job', 'a\x1b[2J'], 2),
  ]).toEqual(['name-taken', 'missing-program', 'unknown-terminal', 'usage', 'usage', 'usage']);

  w.json(['term', 'run', 'job', 'seq 200000; exit 3']);
  await eventually(() => expect(w.list()).toMatchObject([{ state: 'exited', exit_code: 3 }]));
  const lines = w.history('job').split('\n');
  expect([lines.length, lines.at(-1), code(['run', 'job', 'more'])]).toEqual([
    10_023,
    '200000',
    'terminal-ended',
  ]);
});

test('a dead socket is cleared, a lost one comes back, and a program that ignores the hangup is killed', async () => {
  const w = new Desk();
  const [dead, stubborn] = [
    w.begin('--', 'sh'),
    w.begin('--', 'sh', '-c', 'trap "" HUP; echo set; sleep 100'),
  ];
  expect(stubborn.name).toBe('shop@main-2');
  process.kill(dead.daemon_pid, 'SIGKILL');
  fs.rmSync(stubborn.socket);
  await eventually(() =>
    expect([w.list().map(({ id }) => id), fs.existsSync(dead.socket)]).toEqual([[stubborn.id], false]),
  );
  w.json(['term', 'kill', stubborn.name]);
  expect(isAlive(stubborn.pid)).toBe(false);
});

test('a worktree is recorded in, and removed only when it holds nothing unsaved', () => {
  const w = new Desk({ files: { '.gitignore': '.env\n' } });
  const visit = (script) => {
    const { name, cwd } = w.begin('--worktree', 'fix/cart', '--', 'sh');
    w.sh(`test -e .claude/settings.local.json || test -e .claude/settings.json; ${script}`, { cwd });
    const { kept_because } = w.json(['term', 'kill', name]).worktree;
    expect([name, fs.existsSync(cwd)]).toEqual(['shop@fix/cart', kept_because !== null]);
    return kept_because;
  };
  expect([
    visit('touch new.txt'),
    visit('git add new.txt; git commit -qm Add; touch .env'),
    visit('rm .env; git checkout -q --detach; git commit -q --allow-empty -m Adrift'),
    visit('git checkout -q fix/cart'),
  ]).toEqual([
    'it holds uncommitted changes',
    'it holds ignored files, such as .env',
    'it holds commits on no branch',
    null,
  ]);
  expect(w.git(w.code, 'log', '-1', '--format=%s', 'fix/cart')).toBe('Add');
  w.begin('own', '--worktree', 'main', '--', 'sh');
  expect(w.json(['term', 'kill', 'own']).worktree).toMatchObject({ path: w.code, removed: false });
});

test("`term list` and `ps` show an agent's tokens and cost as `stats` counts them, also after it has ended", async () => {
  const w = new Desk().enable();
  w.begin('work', '--', 'sh');
  const agent = new Agent(w).turn('Add a total');
  const later = new Date(Date.now() + 60_000).toISOString();
  fs.writeFileSync(
    agent.transcript,
    fs.readFileSync(agent.transcript, 'utf8').replace(/"timestamp":"[^"]+"/g, `"timestamp":"${later}"`),
  );
  const payload = {
    hook_event_name: 'Stop',
    session_id: agent.session.id,
    transcript_path: agent.transcript,
    cwd: w.code,
  };
  w.json([
    'term',
    'run',
    'work',
    `echo '${JSON.stringify(payload)}' | .git/daybook-record/hook agent claude; exit 0`,
  ]);
  await eventually(() => expect(w.list()[0].exit_code).toBe(0));
  w.json(['import', agent.transcript]);
  const { tokens, cost_usd } = w.json(['stats']);
  expect(cost_usd).toBeGreaterThan(0);
  expect(w.json(['ps']).terminals).toMatchObject([
    {
      agent: 'claude',
      state: 'exited',
      tokens: { ...tokens, total: 200 },
      cost_usd,
    },
  ]);
});
