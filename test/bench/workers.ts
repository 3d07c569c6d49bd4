import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { shell, workflowFiles } from '../support/definitions.js';
import { withRedis } from '../support/redis.js';

const RUNS = 24;

/** Steps a second, from the first run's start to the last one's end. */
async function throughput(bench, count) {
  const scratch = bench.scratch().init();
  scratch.env.DAYBOOK_SECRET_WORKER_KEY = 'for a benchmark';
  await withRedis(scratch);
  const workers = Array.from({ length: count }, () => scratch.start(['worker']));
  while (!workers.every(({ stderr }) => stderr.includes('Working on'))) await sleep(50);
  scratch.commit(
    workflowFiles('wait', [shell('wait', 'sleep 1')], { concurrency: RUNS, queue: { max_size: RUNS } }),
  );
  scratch.commit(
    Object.fromEntries(
      Array.from({ length: RUNS }, (_, n) => [`workflows/wait/requests/${n}.yaml`, `n: ${n}`]),
    ),
  );
  await scratch.later(['engine', '--once']);
  const { runs } = scratch.json(['runs', 'list', '--status', 'success']);
  assert.equal(runs.length, RUNS);
  const times = runs.flatMap(({ started_at, ended_at }) => [Date.parse(started_at), Date.parse(ended_at)]);
  await scratch.close();
  return (RUNS * 1000) / (Math.max(...times) - Math.min(...times));
}

export default async (bench) => {
  const [one, four] = [await throughput(bench, 1), await throughput(bench, 4)];
  bench.report('Four workers, on steps that wait 1 s', four / one, 'x one worker', {
    atLeast: 3.5,
    note: `${four.toFixed(2)} and ${one.toFixed(2)} steps a second`,
  });
};
