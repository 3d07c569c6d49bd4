import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { startPostgres } from '../../../support/postgres.js';
import { requireProgram } from '../../../support/programs.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { end, shell, Workshop } from '../../../support/workflows.js';
import { jsonLines, writeFile } from '../../../support/world.js';

const GO = `package main
import ("encoding/json"; "os")
func main() {
  var context struct{ Event struct{ Payload map[string]string } }
  json.NewDecoder(os.Stdin).Decode(&context)
  json.NewEncoder(os.Stdout).Encode(map[string]string{"name": context.Event.Payload["name"]})
}`;

test.for([
  [
    'script',
    'node',
    'const { Event } = JSON.parse(require("fs").readFileSync(0)); console.log(JSON.stringify(Event.Payload))',
  ],
  ['python', 'python3', 'import json, sys\nprint(json.dumps(json.load(sys.stdin)["Event"]["Payload"]))'],
  ['go_script', 'go', GO],
])('a %s node reads the context and prints its result', ([type, program, code], context) => {
  requireProgram(context, program, 'apt-get install python3 golang-go');
  const w = new Workshop().init().define('w', [{ id: 'code', type, code, timeout_sec: 100 }]);
  expect(w.run('w', ['name=Zoë']).outputs.code).toEqual({ name: 'Zoë', result: { name: 'Zoë' }, stderr: '' });
});

test('a missing interpreter is named', () => {
  const w = new Workshop().init().define('w', [{ id: 'code', type: 'python', code: 'print(1)' }]);
  fs.symlinkSync(w.exec('sh', ['-c', 'command -v git']).stdout.trim(), w.path('bin/git'));
  expect(w.run('w', [], { env: { PATH: w.path('bin') } }).error.message).toContain('Python is not installed');
});

test('a process gets its arguments as they are, a scratch folder, and none of the keys', () => {
  const w = new Workshop().init();
  w.define('w', [
    { id: 'echo', type: 'shell', command: ['printf', '%s', '{{.Event.Payload.text}}'] },
    shell('env', 'touch litter; env'),
  ]);
  const env = { DAYBOOK_KEY: 'x', DAYBOOK_SECRET_OTHER: 'y', GIT_DIR: 'z' };
  const { outputs } = w.run('w', ['text=$(id); {{.Env}}'], { env });
  expect(outputs.echo.stdout).toBe('$(id); {{.Env}}');
  expect(outputs.env.stdout.match(/^(DAYBOOK|GIT)_\w+/gm).sort()).toEqual([
    'DAYBOOK_ARTIFACTS',
    'DAYBOOK_LEDGER',
    'DAYBOOK_RUN_ID',
  ]);
  w.expectSound();
});

test('an http node sends what it is told, and tries again after a 5xx', async () => {
  const seen = [];
  const server = createServer(async (request, response) => {
    seen.push([request.method, request.url, request.headers['x-note'], await text(request)]);
    response.writeHead(seen.length === 1 ? 503 : 404, { 'content-type': 'application/json' }).end('{"a":1}');
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}/x?keep=1`;
  const node = {
    id: 'call',
    type: 'http',
    method: 'post',
    url,
    query: { q: 'a&b' },
    headers: { 'X-Note': 'n' },
    body: '{{.Workflow.ID}}',
  };
  const w = new Workshop().init().define('w', [{ ...node, retry: { max: 1, backoff_sec: 0.01 } }]);
  await w.start(['run', 'w']).done;
  expect(seen).toEqual(Array(2).fill(['POST', '/x?keep=1&q=a%26b', 'n', 'w']));
  expect(w.show(w.runs()[0]).outputs.call).toMatchObject({
    status: 404,
    json: { a: 1 },
    headers: { 'Content-Type': 'application/json' },
  });
});

test('a failed http node keeps a long answer, and advises a retry only if it has none', async () => {
  const body = `Out of ink. ${'Trace line.\n'.repeat(200)}The last line.`;
  const server = createServer((_, response) => response.writeHead(500).end(body)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const call = { type: 'http', url: `http://127.0.0.1:${server.address().port}/`, on_failure: 'skip' };
  const retry = { max: 1, backoff_sec: 0.01 };
  const w = new Workshop().init().define('w', [
    { ...call, id: 'once' },
    { ...call, id: 'twice', retry },
  ]);
  const { run_id, outputs } = await w.later(['run', 'w']);
  expect(outputs.once.error).toMatch(/answered 500: Out of ink\.[^]*give the node "retry"/);
  expect(outputs.twice.error).toMatch(/Out of ink\.[^]*log has the whole answer\. Check the server\.$/);
  expect(w.json(['runs', 'logs', run_id]).attempts.map(({ log }) => log)).toEqual(Array(3).fill(`${body}\n`));
});

test.for(['sqlite', 'postgres'])(
  'db_query binds values on real %s, and a slow query is stopped',
  async (kind, context) => {
    const w = new Workshop().init();
    const server = kind === 'postgres' && (await startPostgres({ context }));
    if (server) onTestFinished(server.stop);
    const query = (id, sql, more = {}) => ({ id, type: 'db_query', database: 'DB', sql, ...more });
    const endless = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n';
    w.commit({ 'workflows/w/env.yaml': `DB: ${server ? server.url : `sqlite:${w.path('data.db')}`}` });
    w.define('w', [
      query('make', 'CREATE TABLE people (name TEXT, age INTEGER, big BIGINT)'),
      query('add', `INSERT INTO people VALUES (${server ? '$1, $2' : '?, ?'}, 9007199254740993)`, {
        sql_args: ['{{.Event.Payload.name}}', '41'],
      }),
      query('read', 'SELECT name, age, big FROM people'),
      query('slow', server ? 'SELECT pg_sleep(600)' : endless, { timeout_sec: 1 }),
    ]);
    const name = "x'); DROP TABLE people; --";
    const { outputs, error } = w.run('w', [`name=${name}`]);
    expect(outputs.read).toEqual({
      rows: [{ name, age: 41, big: '9007199254740993' }],
      row_count: 1,
      columns: ['name', 'age', 'big'],
    });
    expect(error).toMatchObject({ node: 'slow', message: expect.stringContaining('timed out') });
  },
);

test.each([
  ['jq', '[.items[] | select(.n > 1) | .n] | add', 5],
  ['jq', '.items[].n', [1, 2, 3]],
  ['jq', 'empty', null],
  ['jsonpath', '$.items[1].n', 2],
])('%s gives the matches of %s', (engine, expression, result) => {
  const input = '{"items": [{"n": 1}, {"n": 2}, {"n": 3}]}';
  const w = new Workshop().init().define('w', [{ id: 'pick', type: 'transform', engine, expression, input }]);
  expect(w.run('w').outputs.pick).toEqual({ result });
});

test('table nodes work in both spellings, and history names the run', () => {
  const w = new Workshop().init();
  w.commit({ 'tables/stock/schema.yaml': 'columns: [{name: sku}, {name: qty, type: int}]\n' });
  const nodes = [
    { id: 'add', type: 'datatable_insert', table: 'shelf', row: { sku: 'a', qty: '{{.Event.Payload.qty}}' } },
    { id: 'set', type: 'dataset_upsert', dataset: 'stock', key: { sku: 'b' }, row: { qty: 1 } },
    {
      id: 'drop',
      type: 'datatable_delete',
      table: 'stock',
      conditions: [{ column: 'qty', op: 'lt', value: 2 }],
    },
    { id: 'all', type: 'dataset_query', dataset: 'stock' },
    end('done', '{{.Node.drop.deleted_count}} {{(index .Node.all.rows 0).qty}}'),
  ];
  const state = w.define('w', nodes, { data_tables: [{ name: 'shelf', ref: 'stock' }] }).run('w', ['qty=7']);
  expect(state.outputs.done.result).toBe('1 7');
  expect(w.json(['table', 'history', 'stock', '1']).history).toMatchObject([
    { action: 'insert', run: state.run_id },
  ]);
});

test('sessions_query gives what the commands print, and the starter digest records it', () => {
  const w = new Workshop();
  w.daybook(['init', w.ledger]);
  const { records } = new ClaudeSession().prompt('Fix the cart.').answer('Done.');
  const recent = records.map((record) => ({ ...record, timestamp: new Date().toISOString() }));
  w.daybook(['import', writeFile(w.path('s.jsonl'), jsonLines(recent))]);
  const { outputs } = w.define('w', [{ id: 'find', type: 'sessions_query', search: 'cart' }]).run('w');
  const stats = w.json(['stats']);
  expect(outputs.find).toEqual({ sessions: w.json(['session', 'list']).sessions, stats });
  w.run('cost-digest');
  expect(w.json(['table', 'query', 'cost-digest']).rows).toMatchObject([
    { sessions: 1, cost_usd: stats.cost_usd },
  ]);
});
