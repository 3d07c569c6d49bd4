// Saves V8's compiled form of the code that commands really run. See cli/launcher.ts.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const home = fs.mkdtempSync(join(tmpdir(), 'daybook-build-'));
const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, HOME: home, USERPROFILE: home };

// A command that fails, as where git is missing, only leaves more to be compiled at each start.
const run = (words, { input = '', save = true } = {}) =>
  spawnSync(process.execPath, ['dist/daybook.cjs', ...words.split(' '), '--ledger', join(home, 'ledger')], {
    input,
    env: { ...env, DAYBOOK_SAVE_COMPILED: save ? '1' : '' },
  });

const history = [
  { _meta: { schema_version: '1', source: 'agent_reconstruction', agent_id: 'Ox00' } },
  { seq: 1, type: 'user', content: 'Hello' },
];
// Beside each quick read stand the arguments to run it with, on the ledger that is made here.
const quickReads = JSON.parse(fs.readFileSync('cli/quick-reads.json', 'utf8'));
const READS = Object.entries(quickReads).map(([command, args]) => [command, ...args].join(' '));
run('init', { save: false });
run('table import bugs content/demo/bugs.csv', { save: false });
run('capture-prior', { save: false, input: history.map((line) => JSON.stringify(line)).join('\n') });
// The first of each builds an index, which later ones need not.
for (const save of [false, true]) for (const words of READS) run(words, { save });

// Help loads every command.
for (const words of ['status', 'table show bugs', '--help']) run(words);
fs.rmSync(home, { recursive: true, force: true });
