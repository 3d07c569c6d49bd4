import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import quickReads from '../../cli/quick-reads.json' with { type: 'json' };
import { explain } from '../../cli/report-error.js';
import { ClaudeSession } from '../support/transcripts.js';
import { PROGRAM, World, writeFile } from '../support/world.js';

// These tests are about the program as a whole, so each command gets a process of its own.
beforeAll(() => void vi.stubEnv('DAYBOOK_TEST_COLD', '1'));
afterAll(() => void vi.unstubAllEnvs());

test.each([
  ['no-ledger', 'daybook init', () => undefined],
  ['not-a-ledger', '--ledger', (w) => fs.mkdirSync(w.ledger)],
  ['not-a-ledger', '--ledger', (w) => w.git(w.dir, 'init', '-q', w.ledger)],
  ['newer-format', 'Upgrade', (w) => w.init().commit({ 'daybook.yaml': 'format: 3\n' })],
  ['invalid-yaml', 'Correct', (w) => w.init().commit({ 'daybook.yaml': 'format: 1\nprices: [\n' })],
  ['no-git', 'Install git', (w) => (w.init().env.PATH = w.path('bin'))],
])('%s is an error that says what to do next', (code, advice, prepare) => {
  const w = new World();
  prepare(w);
  new ClaudeSession().prompt('Go').write(w.home);
  expect(w.error(['import'])).toMatchObject({ code, retryable: false, fix: expect.stringContaining(advice) });
  const { stdout, stderr } = w.daybook(['import'], { status: 1 });
  expect([stdout, stderr]).toEqual(['', expect.stringMatching(/^Error: .+\n.+\n$/)]);
});

test('wrong usage exits with 2, and a mistyped command gets a suggestion', () => {
  const w = new World().init();
  expect(w.daybook(['sesion', 'list'], { status: 2 }).stderr).toContain('Did you mean session?');
  expect(w.error(['stats', '--by', 'colour'], { status: 2 })).toMatchObject({ code: 'usage' });
  expect(w.daybook(['session'], { status: 2 }).stderr).toContain('ancestry');
  expect(w.daybook(['session', 'list', '--help']).stdout).toContain('--ledger');
});

test('the ledger is the flag, else the variable, else the enclosing one, else the default', () => {
  const w = new World().init();
  const [named, enclosing] = [w.path('named'), w.path('enclosing')];
  for (const dir of [[named], [enclosing], []]) w.daybook(['init', ...dir, '--empty'], { ledger: '' });
  const cwd = join(enclosing, 'deep');
  fs.mkdirSync(cwd);
  const used = (args, options) => w.json([...args, 'status'], options).ledger;
  expect(used(['--ledger', named], { cwd })).toBe(named);
  expect(used([], { cwd })).toBe(w.ledger);
  expect(used([], { cwd, ledger: '' })).toBe(enclosing);
  expect(used([], { ledger: '' })).toBe(join(w.home, '.daybook/ledger'));
});

test.for(Object.entries(quickReads))(
  '%s answers from its own bundle as it does from the whole',
  ([name, args]) => {
    const w = new World().init();
    w.daybook(['import', new ClaudeSession().prompt('Say hello').answer('Hello.').write(w.home)]);
    w.daybook(['table', 'import', 'bugs', '-'], { input: 'title\nFirst\n' });
    const words = [...name.split(' '), ...args];
    // The launcher takes the whole bundle when a flag comes first.
    expect(w.json(words)).toEqual(JSON.parse(w.daybook(['--json', ...words]).stdout));
  },
);

test('init refuses a folder that holds other work', () => {
  const w = new World();
  writeFile(join(w.ledger, 'main.c'), '');
  expect(w.error(['init', w.ledger]).code).toBe('folder-in-use');
  expect(fs.readdirSync(w.ledger)).toEqual(['main.c']);
});

test("a transcript's control characters never reach the terminal, and a closed pipe is no error", () => {
  const w = new World().init();
  new ClaudeSession().prompt('Clear \x1b[2J and \x1b]0;title\x07 now').write(w.home);
  w.daybook(['import']);
  expect(w.daybook(['search', 'clear']).stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  const piped = w.exec('bash', [
    '-o',
    'pipefail',
    '-c',
    '"$@" session list | true',
    '-',
    process.execPath,
    PROGRAM,
    '--ledger',
    w.ledger,
  ]);
  expect(piped.stderr).toBe('');
});

test('an odd tag in a YAML file prints no piece of that file', () => {
  const w = new World().init();
  w.commit({ 'daybook.yaml': 'format: 1\nname: !odd private words\n? [a list]\n: as a key\n' });
  expect(w.daybook(['status'], { status: null }).stderr).not.toMatch(/Warning|private|a list/);
});

test.each(['ENOSPC', 'SQLITE_FULL', 'SQLITE_IOERR_SHMSIZE', 'SQLITE_IOERR_WRITE'])(
  '%s is a full disk',
  (code) => {
    expect(explain(Object.assign(new Error('No room'), { code })).code).toBe('disk-full');
  },
);
