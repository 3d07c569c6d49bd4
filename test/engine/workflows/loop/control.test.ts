import fs from 'node:fs';
import { expect, test } from 'vitest';
import { aToken } from '../../../store/records/tables/support.js';
import {
  end,
  eventually,
  isAlive,
  linesOf,
  shell,
  workflowFiles,
  Workshop,
} from '../../../support/workflows.js';

const APPROVAL = [
  [
    shell('before', 'printf "$TEXT"', { env: { TEXT: '{{.Event.Payload.text}}' } }),
    { id: 'ask', type: 'approval', message: 'Go?' },
    end('yes', '{{len .Node.before.stdout}}'),
    end('no', '{{.Node.ask.comment}}'),
  ],
  {
    edges: [
      { from: 'before', to: 'ask' },
      { from: 'ask', to: 'yes', case: 'approved' },
      { from: 'ask', to: 'no', case: 'rejected' },
    ],
  },
];

test('a paused run goes on with its real values when it is approved here', () => {
  const w = new Workshop().init().define('w', ...APPROVAL);
  const [first, second] = [w.run('w', [`text=${aToken()}`], { status: 0 }), w.run('w', ['text=x'])];
  expect(first).toMatchObject({ status: 'paused', waiting: [{ node: 'ask', message: 'Go?' }] });
  expect(w.json(['runs', 'approve', first.run_id]).outputs.yes.result).toBe(String(aToken().length));
  expect(w.json(['runs', 'reject', second.run_id, '--comment', 'not today']).outputs.no.result).toBe(
    'not today',
  );
  expect(w.error(['runs', 'approve', first.run_id]).code).toBe('not-waiting');
  expect(w.history()).not.toContain(aToken());
  expect(fs.readdirSync(w.path('ledger/.git/daybook/journal'))).toEqual([]);
});

test('an approval from another clone runs nothing there, and reaches an engine', () => {
  const w = new Workshop().share('--no-engine').define('w', ...APPROVAL);
  const [plain, hidden] = [w.run('w', ['text=abc']), w.run('w', [`text=${aToken()}`])];
  w.daybook(['sync']);
  const other = w.clone('other');
  for (const { run_id } of [plain, hidden])
    expect(w.json(['runs', 'approve', run_id], { ledger: other }).status).toBe('paused');
  w.daybook(['engine', '--once'], { ledger: other });
  expect(w.show(plain, other).outputs.yes.result).toBe('3');
  // That clone has only the redacted output, which must not pass for data.
  expect(w.show(hidden, other).error.message).toContain('--from before');
  w.daybook(['engine', '--once']);
  expect(w.statuses()).toEqual(['success', 'failed']);
});

test('an approval that nobody answers times out', async () => {
  const w = new Workshop().init().define('w', [{ id: 'ask', type: 'approval', timeout_sec: 1 }]);
  const run = w.run('w');
  await eventually(() => {
    w.daybook(['engine', '--once']);
    expect(w.show(run).error?.message).toContain('timed out');
  });
});

test('a running run can be followed, and cancelled from another process', async () => {
  const w = new Workshop()
    .init()
    .define('w', [shell('slow', `echo $$ > $PID_FILE; echo early; sleep 600`), end('never')]);
  const running = w.start(['run', 'w', '--json'], { env: { PID_FILE: w.path('pid') } });
  const { run_id } = await eventually(() => w.runs()[0] ?? expect.unreachable());
  const follower = w.start(['runs', 'logs', run_id, '--follow']);
  await eventually(() => expect(follower.stdout).toBe('slow | early\n'));
  w.daybook(['runs', 'cancel', run_id]);
  expect([await running.done, await follower.done]).toEqual([1, 0]);
  expect(follower.stdout.match(/early/g)).toHaveLength(1);
  expect(w.show({ run_id })).toMatchObject({ status: 'cancelled', completed: [] });
  expect(isAlive(Number(linesOf(w.path('pid'))[0]))).toBe(false);
  expect(w.git(w.ledger, 'ls-files', 'engine/orders', 'engine/leases')).toBe('');
});

test('Ctrl+C cancels a run and records it', async () => {
  const w = new Workshop().init();
  w.define('w', [shell('slow', `touch ${w.path('started')}; sleep 600`)]);
  const running = w.start(['run', 'w']);
  await eventually(() => fs.accessSync(w.path('started')));
  running.child.kill('SIGINT');
  expect(await running.done).toBe(1);
  expect(w.statuses()).toEqual(['cancelled']);
});

test('a retry starts at the failed node, with the corrected definition', () => {
  const w = new Workshop().init();
  const first = shell('first', `echo ran >> ${w.path('count')}; printf one`);
  const failed = w.define('w', [first, shell('second', 'exit 1')]).run('w');
  w.define('w', [first, shell('second', 'printf "$X two"', { env: { X: '{{.Node.first.stdout}}' } })]);
  const retried = w.json(['runs', 'retry', failed.run_id.slice(0, 6)]);
  expect(retried).toMatchObject({
    status: 'success',
    parent_run_id: failed.run_id,
    outputs: { second: { stdout: 'one two' } },
  });
  expect(linesOf(w.path('count'))).toHaveLength(1);
  expect(w.error(['runs', 'retry', retried.run_id]).fix).toContain('--from');
  w.daybook(['runs', 'retry', retried.run_id, '--from', 'first']);
  expect(linesOf(w.path('count'))).toHaveLength(2);
});

test('old runs leave the tree, and the newest stay', () => {
  const w = new Workshop().init();
  w.commit({ ...workflowFiles('w', [end('done')]), 'daybook.yaml': 'format: 1\nruns: { keep_last: 2 }\n' });
  const ids = [1, 2, 3].map(() => w.run('w').run_id);
  expect(w.runs().map(({ run_id }) => run_id)).toEqual(ids.slice(1));
  expect(w.json(['verify']).ok).toBe(true);
});
