import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  end,
  eventually,
  isAlive,
  linesOf,
  shell,
  untilExists,
  workflowFiles,
  Workshop,
} from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

const TABLE = { 'tables/marks/schema.yaml': 'columns: [{name: run}]\n' };
const mark = { id: 'mark', type: 'datatable_insert', table: 'marks', row: { run: '{{.Run.ID}}' } };
const tally = (w, id, more = '') => shell(id, `echo ${id} >> ${w.path('tally')}; ${more}`);
const rowsOf = (w, ledger = w.ledger) => w.json(['table', 'query', 'marks'], { ledger }).rows;

/** A PATH whose git kills the process that started it, around its `count`th call with that verb. */
function killingPath(w, verb, count, when) {
  const real = w.exec('sh', ['-c', 'command -v git']).stdout.trim();
  const script = `#!/bin/sh
case " $* " in *" ${verb} "*) echo >> ${w.path('calls')} ;; *) exec ${real} "$@" ;; esac
[ $(wc -l < ${w.path('calls')}) = ${count} ] || exec ${real} "$@"
${when === 'after' ? `${real} "$@"` : ''}
kill -9 $PPID`;
  fs.chmodSync(writeFile(w.path('killer/git'), script), 0o755);
  return `${w.path('killer')}:${w.env.PATH}`;
}

function withRequest(nodes, settings = '') {
  const w = new Workshop().share('--no-engine');
  const request = { 'workflows/w/requests/go.yaml': 'n: 1\n', 'daybook.yaml': `format: 1\n${settings}` };
  w.push({ ...workflowFiles('w', nodes(w)), ...TABLE, ...request });
  return w;
}

// In order: the claim is pushed, then taken in; the row is committed; the run is recorded, then pushed.
const STAGES = [
  ['push', 1],
  ['update-ref', 1],
  ['update-ref', 2],
  ['update-ref', 3],
  ['push', 2],
];

test.each(STAGES.flatMap((stage) => ['before', 'after'].map((when) => [when, ...stage])))(
  'an engine killed %s git %s %i loses nothing and repeats nothing',
  (when, verb, count) => {
    const w = withRequest((w) => [tally(w, 'first'), mark, end('done')]);
    const killed = w.daybook(['engine', '--once'], {
      cold: true,
      status: null,
      env: { PATH: killingPath(w, verb, count, when) },
    });
    expect(killed.signal).toBe('SIGKILL');
    w.daybook(['engine', '--once']);
    const fresh = w.clone('fresh');
    expect(w.statuses(fresh)).toEqual(['success']);
    expect(linesOf(w.path('tally'))).toEqual(['first']);
    expect(rowsOf(w, fresh)).toHaveLength(1);
    expect(w.git(fresh, 'ls-files', 'engine/leases', 'workflows/w/requests')).toBe('');
    w.expectSound();
  },
);

const killOnce = (w) => `[ -e ${w.path('killed')} ] || { touch ${w.path('killed')}; kill -9 $PPID; }`;

test.each([
  [0, 'failed', ['first', 'second']],
  [1, 'success', ['first', 'second', 'second']],
])('a node in flight at a crash is one failed attempt (retry.max %i)', (max, status, calls) => {
  const w = withRequest((w) => [
    tally(w, 'first'),
    { ...tally(w, 'second', killOnce(w)), retry: { max, backoff_sec: 0.01 } },
  ]);
  w.daybook(['engine', '--once'], { status: null });
  const [journal] = fs
    .readdirSync(w.path('ledger/.git/daybook/journal'))
    .filter((name) => name.endsWith('.jsonl'));
  expect(fs.statSync(w.path('ledger/.git/daybook/journal', journal)).mode & 0o777).toBe(0o600);
  w.daybook(['engine', '--once']);
  expect(w.statuses()).toEqual([status]);
  expect(linesOf(w.path('tally'))).toEqual(calls);
});

test('an engine elsewhere closes a run whose lease has expired, and a retry does not repeat its write', async () => {
  const w = withRequest(
    (w) => [mark, shell('second', `daybook sync; ${killOnce(w)}`)],
    'engine: { lease_sec: 2 }',
  );
  w.daybook(['engine', '--once'], { status: null });
  const other = w.clone('other');
  await eventually(() => {
    w.daybook(['engine', '--once'], { ledger: other });
    expect(w.statuses(other)).toEqual(['interrupted']);
  });
  expect(w.json(['runs', 'retry', w.runs(other)[0].run_id], { ledger: other }).status).toBe('success');
  w.daybook(['sync'], { ledger: other });
  w.daybook(['engine', '--once']);
  expect(w.statuses()).toEqual(['interrupted', 'success']);
  expect(rowsOf(w)).toHaveLength(1);
});

test('three engines on one remote run each request once', async () => {
  const w = new Workshop().share('--no-engine');
  const note = shell('note', `echo $N >> ${w.path('tally')}`, { env: { N: '{{.Event.Payload.n}}' } });
  w.push({ ...workflowFiles('w', [note, mark], { concurrency: 3 }), ...TABLE });
  const engines = ['a', 'b', 'c'].map((name) => w.start(['engine'], { ledger: w.clone(name) }));
  const numbers = [...Array(12).keys()];
  for (const n of numbers.filter((n) => n % 2)) {
    w.push(
      Object.fromEntries([n - 1, n].map((n) => [`workflows/w/requests/${n}.json`, JSON.stringify({ n })])),
    );
  }
  await eventually(() => {
    w.daybook(['sync']);
    expect(w.statuses()).toEqual(numbers.map(() => 'success'));
  });
  for (const { child } of engines) child.kill('SIGTERM');
  expect(await Promise.all(engines.map(({ done }) => done))).toEqual([0, 0, 0]);
  w.daybook(['sync']);
  expect(
    linesOf(w.path('tally'))
      .map(Number)
      .sort((a, b) => a - b),
  ).toEqual(numbers);
  expect(rowsOf(w).map(({ id }) => id - 1)).toEqual(numbers);
  expect(w.json(['verify']).problems).toEqual([]);
});

test('a clone has one engine', async () => {
  const w = withRequest((w) => [tally(w, 'first')]);
  const engine = w.start(['engine']);
  await eventually(() => expect(linesOf(w.path('tally'))).toEqual(['first']));
  expect(w.error(['engine', '--once']).code).toBe('engine-running');
  expect(w.json(['status']).engine).toMatchObject({ running: true, pid: engine.child.pid });
});

/** Signals an engine while its node `first` waits for `go`, and its push of that run for `answer`. */
async function signalledDuringSync(graceSec) {
  const hold = (w) => `cp ${w.path('hook')} ${w.remote}/hooks/pre-receive; echo $$ > ${w.path('pid')}`;
  const w = withRequest(
    (w) => [
      { ...tally(w, 'first', `${hold(w)}; ${untilExists(w.path('go'))}`), timeout_sec: 200 },
      tally(w, 'second'),
    ],
    `engine: { stop_grace_sec: ${graceSec} }`,
  );
  const hook = `#!/bin/sh\nmkdir ${w.path('asked')} || exit 0\n${untilExists(w.path('answer'))}\n`;
  fs.chmodSync(writeFile(w.path('hook'), hook), 0o755);
  const engine = w.start(['engine'], { env: { DAYBOOK_REMOTE_TIMEOUT: '200' } });
  await eventually(() => fs.accessSync(w.path('asked')));
  const pid = await eventually(() => Number(linesOf(w.path('pid'))[0] ?? expect.unreachable()));
  w.push({ 'workflows/w/requests/later.yaml': 'n: 2\n' }, w.clone('other'));
  engine.child.kill('SIGTERM');
  await eventually(() => expect(engine.stderr).toContain('Stopping'));
  return { w, engine, pid };
}

test('on a signal an engine lets its node finish and leaves the rest to the next, however slow its remote', async () => {
  const { w, engine } = await signalledDuringSync(100);
  writeFile(w.path('go'), '');
  const journals = w.path('ledger/.git/daybook/journal');
  await eventually(() =>
    expect(w.exec('grep', ['-r', 'node_completed', journals]).stdout).toContain('first'),
  );
  writeFile(w.path('answer'), '');
  expect(await engine.done).toBe(0);
  expect(w.runs().map((run) => w.show(run))).toMatchObject([{ status: 'running', completed: ['first'] }]);
  w.daybook(['engine', '--once']);
  expect(w.statuses()).toEqual(['success', 'success']);
  expect(linesOf(w.path('tally'))).toEqual(['first', 'second', 'first', 'second']);
});

test("a node's grace counts from the signal", async () => {
  const { w, engine, pid } = await signalledDuringSync(0);
  await eventually(() => expect(isAlive(pid)).toBe(false));
  writeFile(w.path('answer'), '');
  expect(await engine.done).toBe(0);
  expect(w.show(w.runs()[0])).toMatchObject({ status: 'running', completed: [] });
});

test('without its remote an engine starts nothing, and says why', () => {
  const w = withRequest((w) => [tally(w, 'first')]);
  fs.renameSync(w.remote, `${w.remote}.away`);
  expect(w.error(['engine', '--once']).code).toMatch(/^remote-/);
  expect(w.runs()).toEqual([]);
  fs.renameSync(`${w.remote}.away`, w.remote);
  expect(w.json(['engine', '--once']).runs).toMatchObject([{ workflow_id: 'w', status: 'success' }]);
});
