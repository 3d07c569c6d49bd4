// npm run faults -- [--rounds N] [--seed S] [--stage K]: the fault campaign, and a count of how its commands ended.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { rounds, seed, stage } = parseArgs({
  options: {
    rounds: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    stage: { type: 'string', default: '\\d+' },
  },
}).values;
const folder = fs.mkdtempSync(join(tmpdir(), 'daybook-faults-'));
const tally = join(folder, 'tally');
fs.writeFileSync(tally, '');

const args = ['run', 'test/faults', '--reporter', 'verbose', '-t', `stage ${stage}$`];
const { status } = spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', ...args], {
  stdio: 'inherit',
  env: { ...process.env, DAYBOOK_TEST_ROUNDS: rounds, DAYBOOK_TEST_SEED: seed, DAYBOOK_TEST_TALLY: tally },
});
const outcomes = fs.readFileSync(tally, 'utf8').split('\n').filter(Boolean).sort();
fs.rmSync(folder, { recursive: true });
for (const outcome of new Set(outcomes))
  console.log(`${outcomes.filter((each) => each === outcome).length}\t${outcome}`);
console.log(`${outcomes.length} rounds passed.`);
process.exitCode = status ?? 1;
