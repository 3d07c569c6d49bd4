// `npm run faults -- --rounds N --seed S` runs a longer campaign than the tests do.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { FAULTS, perform, REMOTE_FAULTS } from './faults.js';
import { diceOf, Stage } from './stage.js';
import { USE_THE_REMOTE, WORKS } from './works.js';

const { DAYBOOK_TEST_ROUNDS = 12, DAYBOOK_TEST_SEED = 1, DAYBOOK_TEST_TALLY } = process.env;
const ROUNDS_ON_ONE_STAGE = 20;
const FIRST_GUESS_MS = 700;

/** The first rounds take each fault and each kind of work in turn. After them, every third is a kill. */
function drawRound(number, dice) {
  const all = Object.keys({ ...FAULTS, ...REMOTE_FAULTS });
  const fault = all[number] ?? dice.pick(number % 3 ? all : all.slice(0, 2));
  const works = fault in FAULTS ? Object.keys(WORKS) : USE_THE_REMOTE;
  return { fault, work: number < all.length ? works[number % works.length] : dice.pick(works) };
}

async function playRound(stage, { fault, work }, context) {
  const job = { ...(await WORKS[work](stage)), duration: stage.durations.get(work) ?? FIRST_GUESS_MS };
  const { child, stdout, stderr } = await { ...FAULTS, ...REMOTE_FAULTS }[fault](stage, job, context);
  const outcome = child.signalCode ? 'killed' : child.exitCode ? 'refused' : 'finished';
  if (outcome === 'refused') {
    expect(stdout, stderr).toMatch(/^{/);
    expect(JSON.parse(stdout).error?.code, stdout).not.toBe('unexpected');
  }
  if (outcome === 'finished') await job.acknowledge(JSON.parse(stdout));
  await stage.expectPromisesKept();
  if (outcome !== 'finished') {
    await job.afterFailure?.();
    const start = performance.now();
    const again = await perform(stage, { ...job, args: job.again?.() ?? job.args });
    if (!job.again) stage.durations.set(work, performance.now() - start);
    expect(again.child.exitCode, again.stdout + again.stderr).toBe(0);
    await job.acknowledge(JSON.parse(again.stdout));
  }
  stage.expectRepositoriesWhole();
  return outcome;
}

const stages = Array.from({ length: Math.ceil(DAYBOOK_TEST_ROUNDS / ROUNDS_ON_ONE_STAGE) }, (_, at) => at);

test.for(stages)(
  'faults lose nothing that was acknowledged, stage %i',
  { timeout: 900_000 },
  async (at, context) => {
    const stage = new Stage(diceOf(`${DAYBOOK_TEST_SEED} ${at}`));
    const first = at * ROUNDS_ON_ONE_STAGE;
    for (let number = first; number < Math.min(first + ROUNDS_ON_ONE_STAGE, DAYBOOK_TEST_ROUNDS); number++) {
      const round = drawRound(number, stage.dice);
      const outcome = await playRound(stage, round, context).catch((error) => {
        error.message = `Round ${number}, ${round.fault} during ${round.work}: ${error.message}`;
        throw error;
      });
      if (DAYBOOK_TEST_TALLY) fs.appendFileSync(DAYBOOK_TEST_TALLY, `${round.fault}: ${outcome}\n`);
    }
    stage.daybook(['sync']);
    stage.git(stage.dir, 'clone', '-q', stage.remote, 'fresh');
    await stage.expectPromisesKept(stage.path('fresh'));
  },
);
