import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  end,
  eventually,
  isAlive,
  linesOf,
  shell,
  untilExists,
  Workshop,
} from '../../../support/workflows.js';

const edges = (...list) =>
  list.map((text) => text.split(' ')).map(([from, to, verdict]) => ({ from, to, case: verdict }));

test('a join waits for every parent that can still run, and runs once', () => {
  const w = new Workshop().init();
  const nodes = [
    { id: 'size', type: 'branch', expr: '{{.Event.Payload.n}} > 3' },
    shell('big', 'sleep 0.2; printf big'),
    shell('small', 'printf small'),
    end('quick'),
    { id: 'all', type: 'merge', inputs: ['small', 'big'], strategy: 'first' },
    end('join', '{{.Node.all.stdout}}'),
  ];
  w.define('w', nodes, {
    edges: edges('size big true', 'size quick true', 'size small default', 'quick join', 'all join'),
  });
  expect(w.run('w', ['n=10'])).toMatchObject({
    status: 'success',
    completed: ['size', 'quick', 'big', 'all', 'join'],
    outputs: { join: { result: 'big' } },
  });
  expect(w.run('w', ['n=2']).completed).toEqual(['size', 'small', 'all', 'join']);
  w.expectSound();
  expect(w.json(['verify']).problems).toEqual([]);
});

test('independent nodes run at the same time', () => {
  const w = new Workshop().init();
  const meet = (own, other) => shell(own, `touch ${own}; ${untilExists(other)}`);
  w.define('w', [end('start'), meet('a', 'b'), meet('b', 'a')], { edges: edges('start a', 'start b') });
  expect(w.run('w').status).toBe('success');
});

test('a failure is retried, skipped, handed to a fallback or fatal, as the node says', () => {
  const w = new Workshop().init();
  const nodes = [
    shell('flaky', 'echo try >> tries; [ $(wc -l < tries) = 3 ]', { retry: { max: 2, backoff_sec: 0.01 } }),
    shell('optional', 'exit 3', { on_failure: 'skip' }),
    shell('main', 'echo broken >&2; exit 4', { on_failure: 'fallback', fallback: 'spare' }),
    end('never'),
    end('spare', '{{.Node.main.error}}'),
    shell('fatal', 'exit 5'),
    end('after'),
  ];
  w.define('w', nodes, {
    edges: edges('flaky optional', 'optional main', 'main never', 'spare fatal', 'fatal after'),
  });
  const state = w.run('w', [], { status: 1 });
  expect(state).toMatchObject({
    completed: ['flaky', 'spare'],
    skipped: ['optional'],
    failed: ['main', 'fatal'],
    error: { node: 'fatal', type: 'shell' },
  });
  expect(state.outputs.spare.result).toContain('broken');
  const { attempts } = w.json(['runs', 'logs', state.run_id, '--node', 'flaky']);
  expect(attempts.map(({ status }) => status)).toEqual(['failed', 'failed', 'completed']);
});

test.each([
  ['its timeout', { timeout_sec: 4 }, {}, 'timed out after 4 s'],
  ["the run's deadline", { on_failure: 'skip' }, { max_duration_sec: 4 }, 'deadline of 4 s'],
])('%s ends a node with all its processes', async (_, node, workflow, message) => {
  const w = new Workshop().init();
  const pids = w.path('pids');
  const script = `sleep 600 & echo $! >> ${pids}; setsid sleep 600 & echo $! >> ${pids}; trap '' TERM; wait`;
  w.define('w', [shell('slow', script, node)], workflow);
  expect(w.run('w').error.message).toContain(message);
  expect(linesOf(pids)).toHaveLength(2);
  await eventually(() => expect(linesOf(pids).map(Number).filter(isAlive)).toEqual([]));
});

test('an output that departs from its schema is a warning', () => {
  const w = new Workshop().init();
  w.define('w', [{ ...end('done', 'x'), output_schema: { properties: { result: { type: 'number' } } } }]);
  expect(w.run('w')).toMatchObject({
    status: 'success',
    warnings: [expect.stringContaining('output.result must be number')],
  });
});

test('a large output goes to a file and still reaches the next node, and artifacts are committed', () => {
  const w = new Workshop().init();
  w.define('w', [
    shell('big', 'yes | head -c 400000; echo kept > "$DAYBOOK_ARTIFACTS/note.txt"'),
    end('size', '{{len .Node.big.stdout}}'),
  ]);
  const state = w.run('w');
  const folder = w.path('ledger/runs/w', state.queued_at.slice(0, 10), state.run_id);
  expect(state.outputs.size.result).toBe('400000');
  expect(JSON.parse(fs.readFileSync(`${folder}/${state.outputs.big._file}`, 'utf8')).stdout).toHaveLength(
    400000,
  );
  expect(linesOf(`${folder}/artifacts/note.txt`)).toEqual(['kept']);
  expect(
    w.daybook(['workflow', 'render', '-', '--run', state.run_id], { input: '{{len .Node.big.stdout}}' })
      .stdout,
  ).toBe('400000\n');
});

test('endless output is refused at the limit', () => {
  const w = new Workshop().init().define('w', [shell('flood', 'yes')]);
  expect(w.run('w').error.message).toContain('limit of 16 MB');
});

test('a failed run starts its handlers once each, and a chain of them ends', () => {
  const w = new Workshop().init();
  const on_error = { trigger_workflow: 'handler', severity: 'high' };
  w.define('w', [shell('boom', 'exit 1')], { on_error });
  w.define(
    'handler',
    [end('seen', '{{.Event.Payload.failed_node}} {{.Event.Payload.error_depth}}'), shell('again', 'exit 1')],
    {
      on_error,
      triggers: [{ type: 'error', source_workflow: '*' }],
    },
  );
  w.define('picky', [end('no')], {
    triggers: [{ type: 'error', source_workflow: 'w', node_types: ['http'] }],
  });
  w.run('w');
  const seen = w.runs().flatMap((run) => w.show(run).outputs.seen?.result ?? []);
  expect(seen.sort()).toEqual(['again 2', 'again 3', 'boom 1']);
  expect(w.runs()).toHaveLength(4);
});
