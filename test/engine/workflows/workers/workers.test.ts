import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Rig, shellStep } from '../../../support/agents/rig.js';
import { madeUp } from '../../../support/made-up.js';
import { withRedis } from '../../../support/redis.js';
import { eventually, isAlive, linesOf, shell, workflowFiles, Workshop } from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

test('a worker, the engine and Redis are killed in turn, and no run is lost or finished twice', async (context) => {
  const w = new Workshop().init();
  const redis = await withRedis(w, { context, settings: 'worker_timeout_sec: 5' });
  const [starts, ends] = [w.path('starts'), w.path('ends')];
  const script = `n={{.Event.Payload.n}}; echo "$n $PPID" >> ${starts}; until [ -e ${w.path('go')}$n ]; do sleep 0.1; done; echo $n >> ${ends}; echo done $n`;
  w.define('job', [shell('wait', script, { timeout_sec: 150, retry: { max: 1, backoff_sec: 0.01 } })], {
    concurrency: 6,
  });
  const workers = [1, 2, 3].map(() => w.start(['worker']));
  const numbers = ['1', '2', '3', '4', '5', '6'];
  w.commit(Object.fromEntries(numbers.map((n) => [`workflows/job/requests/${n}.yaml`, `n: ${n}`])));
  const engine = w.start(['engine']);
  const started = () => linesOf(starts).map((line) => line.split(' '));
  const release = (n) => fs.writeFileSync(w.path(`go${n}`), '');
  await eventually(() =>
    expect(w.json(['status']).workers).toMatchObject({
      workers: Array(3).fill({ busy: 1 }),
      queues: [{ waiting: 3, active: 3 }],
    }),
  );
  await eventually(() => expect(started()).toHaveLength(3));

  const [[victim, pid], [second], [third]] = started();
  await workers.find(({ child }) => child.pid === Number(pid)).killGroup();
  await engine.killGroup();
  release(second);
  await eventually(() => expect(linesOf(ends)).toEqual([second]));
  w.start(['engine']);
  await eventually(() => expect(started()).toHaveLength(4));
  await redis.restart();
  release(third);
  await eventually(() => expect(started()).toHaveLength(5));
  numbers.forEach(release);

  await eventually(() => expect(w.statuses()).toEqual(Array(6).fill('success')));
  expect([
    linesOf(ends).toSorted(),
    started()
      .map(([n]) => n)
      .toSorted(),
  ]).toEqual([numbers, [...numbers, victim].toSorted()]);
  const attempts = w.runs().flatMap(({ run_id }) => w.json(['runs', 'logs', run_id]).attempts);
  expect(attempts.flatMap(({ error }) => error ?? [])).toEqual([expect.stringContaining('went silent')]);
  expect(attempts.flatMap(({ output }) => output?.stdout.trim() ?? []).toSorted()).toEqual(
    numbers.map((n) => `done ${n}`),
  );
});

test('a worker of another clone gets files and secrets unseen by Redis, streams its log, and obeys timeouts and cancellation', async (context) => {
  const w = new Workshop().share('--no-engine');
  const { port } = await withRedis(w, { context });
  w.env.DAYBOOK_SECRET_WORKER_KEY = 'what both machines are given';
  const nodes = [
    shell(
      'make',
      'cat given.txt > made.txt; echo {{.Secret.WORDS}} | wc -w > $DAYBOOK_ARTIFACTS/count; echo $WHO',
      { queue: 'big: one' },
    ),
    shell('late', 'sleep 100', { timeout_sec: 1, on_failure: 'skip' }),
    shell('read', `cat made.txt $DAYBOOK_ARTIFACTS/count; echo $$ > ${w.path('pid')}; sleep 100`),
  ];
  w.push({
    ...workflowFiles('job', nodes, { env: [{ name: 'WORDS', widget: 'secret' }] }),
    'workflows/job/given.txt': 'From the folder\n',
  });
  const monitor = w.spawn('redis-cli', ['-p', String(port), 'monitor']);
  const ledger = w.clone('far');
  const [, plain] = [
    w.start(['worker', '--queue', 'big: one'], { ledger, env: { WHO: 'big' } }),
    w.start(['worker'], { ledger }),
  ];
  const running = w.later(['run', 'job'], { env: { DAYBOOK_SECRET_WORDS: 'three hidden words' } });
  await eventually(() =>
    expect(w.json(['runs', 'logs', w.runs()[0].run_id]).attempts[2].log).toBe('From the folder\n3\n'),
  );
  w.json(['runs', 'cancel', w.runs()[0].run_id]);
  expect(await running).toMatchObject({
    status: 'cancelled',
    outputs: { make: { stdout: 'big\n' }, late: { error: expect.stringContaining('timed out after 1 s') } },
  });
  expect(isAlive(Number(linesOf(w.path('pid'))[0]))).toBe(false);
  expect(w.git(w.ledger, 'ls-files', 'runs')).toContain('artifacts/count');

  const carried =
    monitor.stdout +
    monitor.stdout.match(/[\w+/]{40,}/g).map((text) => Buffer.from(text, 'base64').toString());
  expect([carried.includes('"publish"'), /hidden|From the folder/.test(carried)]).toEqual([true, false]);
  plain.child.kill();
  expect(await plain.done).toBe(0);
});

test("an agent's transcript comes back from its worker, and its conversation goes on", async (context) => {
  const w = new Workshop().init();
  const rig = new Rig(context, w, ['claude']);
  w.commit({ 'daybook.yaml': 'format: 1\nengine: {redis: "redis://127.0.0.1:16379"}\n' });
  w.define('job', [
    { id: 'one', type: 'agent', prompt: 'First', tools: ['Bash'] },
    { id: 'two', type: 'agent', prompt: 'Second', tools: ['Bash'] },
    shell('look', 'ls *.md'),
  ]);
  const script =
    'redis-server --port 16379 --save "" >/dev/null & r=$!; daybook worker >&2 & w=$!; daybook run job --json; kill $w; wait $w; kill $r';
  const printed = madeUp('{a24}').text;
  const command = `touch note.md; cat ${writeFile(w.path('db-password'), printed)}`;
  const steps = [shellStep('claude', command), { text: `Made with ${printed}.` }, { text: 'Again.' }];
  const run = JSON.parse(rig.exec('sh', ['-c', script], { steps, env: { DAYBOOK_LEDGER: w.ledger } }).stdout);
  expect(run).toMatchObject({
    sessions: [run.outputs.one.session],
    outputs: {
      one: { text: 'Made with [REDACTED_SECRET].' },
      two: { text: 'Again.' },
      look: { stdout: 'note.md\n' },
    },
  });
  expect(w.git(w.ledger, 'log', '--patch').includes(printed)).toBe(false);
  expect(w.json(['stats'])).toMatchObject({ sessions: 1, prompts: 2, cost_usd: run.usage.cost_usd });
  expect([w.json(['session', 'show', run.sessions[0]]).runs.length, w.json(['verify']).problems]).toEqual([
    1,
    [],
  ]);
});
