import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startEngine } from '../../engine/workflows/loop/start.js';
import { manualCause } from '../../engine/workflows/triggers/manual.js';
import { shell, workflowFiles } from '../support/definitions.js';
import { startPostgres } from '../support/postgres.js';
import { installPeer, median, seconds } from './support.js';

const [STEPS, IN_FLIGHT, RUNS] = [5, 20, 2000];
const GRAPHILE = 'graphile-worker@0.17.3';

const steps = Array.from({ length: STEPS }, (_, at) => ({
  id: `s${at}`,
  type: 'transform',
  engine: 'gotemplate',
  expression: at ? `{{.Node.s${at - 1}.result}}+` : '{{.Event.Payload.n}}',
}));

/** Keeps IN_FLIGHT runs going until `count` have been started. */
function feeder(count, start) {
  let started = 0;
  const next = () => void (started < count && start(started++));
  return { next, begin: () => Array.from({ length: IN_FLIGHT }, next) };
}

/** The seconds from the first run's start until the last one is committed. */
export async function timeDaybook(scratch, count) {
  const [ledger, stop] = [await scratch.open(), new AbortController()];
  let left = count;
  const onRecorded = ({ status }) => (assert.equal(status, 'success'), --left === 0 && stop.abort());
  const { engine, release } = await startEngine(ledger, {
    once: false,
    stop: stop.signal,
    onRecorded,
    warn: console.error,
  });
  const { station } = engine;
  const [workflow] = await station.surroundings.runnable();
  const feed = feeder(count, (n) =>
    station.start(station.dispatcher.newRun(workflow, manualCause(workflow, { n }, []))),
  );
  station.dispatcher.on('rest', feed.next);
  return seconds(() => (feed.begin(), engine.run())).finally(release);
}

/** The same work with a job for each step. */
async function timeGraphile(bench, count) {
  const { run, Logger } = createRequire(join(installPeer(bench.scratch(), GRAPHILE), 'x'))('graphile-worker');
  const postgres = await startPostgres({ durable: true });
  let [left, finish] = [count, undefined];
  const step = async ({ at, result }, { addJob }) => {
    if (at < STEPS - 1) await addJob('step', { at: at + 1, result: `${result}+` });
    else if (--left === 0) finish();
    else feed.next();
  };
  const options = { connectionString: postgres.url, concurrency: 10, noHandleSignals: true };
  const runner = await run({ ...options, logger: new Logger(() => () => undefined), taskList: { step } });
  const feed = feeder(count, (n) => runner.addJob('step', { at: 0, result: String(n) }));
  return seconds(() => new Promise((resolve) => ((finish = resolve), feed.begin()))).finally(async () => {
    await runner.stop();
    await postgres.stop();
  });
}

export function ledgerOfSteps(bench) {
  const scratch = bench.scratch().init();
  scratch.commit(workflowFiles('steps', steps, { concurrency: IN_FLIGHT }));
  return scratch;
}

async function throughput(bench) {
  const scratch = ledgerOfSteps(bench);
  const first = await timeDaybook(scratch, RUNS);
  const peer = await timeGraphile(bench, RUNS);
  bench.report(`${GRAPHILE} on PostgreSQL`, RUNS / peer, ' runs/s');
  bench.report(`Runs of ${STEPS} steps, ${IN_FLIGHT} in flight`, RUNS / first, ' runs/s', { atLeast: 300 });
  bench.report('The same', peer / first, 'x graphile-worker', { atLeast: 2.5 });
  await timeDaybook(scratch, 10_000 - RUNS);
  const later = await timeDaybook(scratch, RUNS);
  assert.equal(scratch.json(['status']).runs, 10_000 + RUNS);
  bench.report('A run with 10,000 in the ledger', later / first, 'x one in an empty ledger', { atMost: 1.5 });
}

async function latency(bench) {
  const scratch = bench.scratch();
  const [remote, served] = [scratch.path('remote.git'), scratch.path('served')];
  scratch.daybook(['init', remote, '--bare', '--empty', '--no-engine']);
  for (const clone of [scratch.ledger, served]) scratch.git(scratch.dir, 'clone', '-q', remote, clone);
  const touch = shell('touch', 'touch "$FILE"', { env: { FILE: scratch.path('{{.Event.Payload.n}}') } });
  scratch.commit(workflowFiles('touch', [touch]));
  const engine = scratch.start(['engine'], { ledger: served });
  const times = [];
  for (let n = 0; n < 9; n++) {
    await sleep(1500);
    scratch.commit({ [`workflows/touch/requests/${n}.json`]: JSON.stringify({ n }) });
    scratch.git(scratch.ledger, 'pull', '-q', '--rebase');
    scratch.git(scratch.ledger, 'push', '-q');
    times.push(
      await seconds(async () => {
        while (!fs.existsSync(scratch.path(String(n)))) await sleep(5);
      }),
    );
  }
  await engine.killGroup();
  bench.report("From a push to the run's first step", median(times), ' s', {
    atMost: 1,
    note: `slowest of 9: ${Math.max(...times).toFixed(2)} s`,
  });
}

export default async (bench) => {
  await throughput(bench);
  await latency(bench);
};
