// The campaign's rounds in a code repository: rewinds through filters, and turns whose snapshots fail.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Agent, Shop } from '../support/shop.js';
import { FAULTS, perform } from './faults.js';
import { diceOf } from './stage.js';

const { DAYBOOK_TEST_ROUNDS = 12, DAYBOOK_TEST_SEED = 1, DAYBOOK_TEST_TALLY } = process.env;
/** One of each kind for every ten of the other rounds. */
const ROUNDS = Math.ceil(DAYBOOK_TEST_ROUNDS / 10);
const ROUNDS_ON_ONE_STAGE = 10;
const REWIND_MS = 700;

const ATTRIBUTES = ['-text', 'text=auto', 'text eol=crlf', 'filter=strip', 'filter=shout', 'ident'];
const LINES = ['plain\n', 'a,b\r\n', 'output of six hours\n', '$Id: by hand $\n', 'Mixed Case\n', '\0\n'];
const MODES = [0o644, 0o600, 0o755, 0o444, 0o660, 0o700];
const NAMES = ['a', 'b', 'c', 'deep/d', '.env', 'e.log'];
const HARMS = ['kill -9 with its children', 'a full disk'];

const tally = (line) => DAYBOOK_TEST_TALLY && fs.appendFileSync(DAYBOOK_TEST_TALLY, `${line}\n`);

/** Gives each name new attributes, and makes it a file, a link, a folder or nothing. */
function scramble(shop) {
  const { pick, below } = shop.dice;
  shop.write('.gitattributes', NAMES.map((name) => `${name} ${pick(ATTRIBUTES)}\n`).join(''));
  for (const name of NAMES) {
    const path = `${shop.code}/${name}`;
    const kind = pick(['file', 'file', 'file', 'link', 'folder', 'nothing']);
    const content = Array.from({ length: 1 + below(4) }, () => pick(LINES)).join('');
    fs.rmSync(path, { recursive: true, force: true });
    if (kind === 'link' && !name.includes('/')) fs.symlinkSync(pick(['cart.txt', 'nowhere']), path);
    else if (kind !== 'nothing')
      fs.chmodSync(shop.write(kind === 'folder' ? `${name}/inside` : name, content), pick(MODES));
  }
}

async function rewindThroughFilters(shop, agent, round, context) {
  const safeties = () => shop.here('checkpoint', 'list').checkpoints.filter(({ kind }) => kind === 'safety');
  agent.ask(`Scramble ${round}`);
  scramble(shop);
  agent.answer();
  scramble(shop);
  const before = shop.everyFile();
  const known = safeties().length;
  const job = {
    args: ['rewind', shop.checkpoint(`Scramble ${round}`), '--yes'],
    cwd: shop.code,
    duration: REWIND_MS,
  };
  const harm = round % 2 ? FAULTS[shop.dice.pick(HARMS)] : perform;
  const { child } = await harm(shop, job, harm === perform ? {} : context);
  if (harm === perform) expect(child.exitCode).toBe(0);
  if (safeties().length > known) shop.here('rewind', '--undo', '--yes');
  expect(shop.everyFile()).toBe(before);
  tally(`a rewind through filters: ${child.signalCode ? 'killed' : child.exitCode ? 'refused' : 'finished'}`);
}

/** A filter fails at some of the hooks of two turns, before, between and after which a person may write. */
async function failingSnapshots(shop, agent, round) {
  const { next, below } = shop.dice;
  const file = `work-${round}.txt`;
  const truth = [];
  const surely = below(4);
  let hooks = 0;
  function mayFail(fire) {
    const isBroken = hooks++ === surely || next() < 0.25;
    shop.write('model.bin', `weights ${round} ${hooks}\n`);
    shop.git(shop.code, 'config', 'filter.model.clean', isBroken ? 'false' : 'cat');
    fire();
    shop.git(shop.code, 'config', 'filter.model.clean', 'cat');
  }
  function personMayWrite() {
    if (next() < 0.5) shop.sh(`echo line ${truth.push('human')} >> ${file}`);
  }
  shop.write('.gitattributes', '*.bin filter=model\n');
  for (const prompt of [`First of ${round}`, `Second of ${round}`]) {
    personMayWrite();
    mayFail(() => agent.ask(prompt));
    agent.run(`echo line ${truth.push(prompt)} >> ${file}`);
    mayFail(agent.answer);
  }
  personMayWrite();
  shop.sh(`git add ${file}; git commit -qm Work`);
  const told = await shop.authors(file);
  expect(told).toEqual(truth.map((author, at) => (told[at] === 'unknown' ? 'unknown' : author)));
  // The hook and the process behind it may each meet the failing filter.
  const failures = shop.here('status').hook_failures;
  expect(new Set(failures.map(({ message }) => message.includes('model')))).toEqual(new Set([true]));
  shop.daybook(['doctor', '--fix']);
  tally('turns whose snapshots fail: finished');
}

const stages = Array.from({ length: Math.ceil(ROUNDS / ROUNDS_ON_ONE_STAGE) }, (_, at) => at);

test.for(stages)(
  'filters and failing snapshots lose no byte and give no line to the wrong author, stage %i',
  { timeout: 900_000 },
  async (at, context) => {
    const shop = new Shop({ files: { 'cart.txt': 'by a person\n', '.gitignore': '*.log\n' } }).enable();
    shop.dice = diceOf(`${DAYBOOK_TEST_SEED} recording ${at}`);
    shop.sh(`git config filter.strip.clean 'sed /^output/d'; git config filter.model.required true
      git config filter.shout.clean 'tr A-Z a-z'; git config filter.shout.smudge 'tr a-z A-Z'; git config filter.model.smudge cat`);
    const agent = new Agent(shop);
    const first = at * ROUNDS_ON_ONE_STAGE;
    for (let round = first; round < Math.min(first + ROUNDS_ON_ONE_STAGE, ROUNDS); round++) {
      await rewindThroughFilters(shop, agent, round, context);
      await failingSnapshots(shop, agent, round);
    }
    expect(shop.sh('git fsck --no-dangling --no-progress')).toBe('');
  },
);
