// One bad item stops no other, and a passing fault of the machine loses nothing.
import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { withRunHolder } from '../../../../engine/workflows/loop/foreground.js';
import { manualCause } from '../../../../engine/workflows/triggers/manual.js';
import { loadRedactor } from '../../../../store/ledger/redactor.js';
import { savedWorkflow } from '../../../../store/records/workflows/load.js';
import { BAD_REQUESTS, nested, oddArtifacts } from '../../../support/hostile.js';
import { requireProgram } from '../../../support/programs.js';
import { serve, Visitor } from '../../../support/server.js';
import {
  end,
  eventually,
  linesOf,
  shell,
  untilExists,
  workflowFiles,
  Workshop,
} from '../../../support/workflows.js';
import { PROGRAM, writeFile } from '../../../support/world.js';

const rules = (...lines) => ({ 'REDACT.md': `\`\`\`redact\n${lines.join('\n')}\n\`\`\`\n` });
const requested = (id, nodes, more = {}) => ({
  ...workflowFiles(id, nodes, more),
  [`workflows/${id}/requests/go.json`]: '{}',
});
const hooked = (id, nodes, more = {}) =>
  workflowFiles(id, nodes, { triggers: [{ type: 'webhook', path: `/hooks/${id}` }], ...more });
const runsOf = (w, id) => w.runs().filter(({ workflow_id }) => workflow_id === id);
const outcomes = (w, ledger = w.ledger) =>
  w
    .runs(ledger)
    .map(({ workflow_id, status }) => `${workflow_id} ${status}`)
    .sort();
const faults = (w) => w.json(['doctor'], { status: null }).checks.filter(({ status }) => status !== 'ok');
// Each request has its own connection, because a busy server may close one that `fetch` keeps.
const health = async ({ url }) => (await new Visitor(url).get('healthz')).status;
const post = ({ url }, id, body = '', headers = {}) =>
  new Visitor(url).send('POST', `hooks/${id}`, { body, headers });
const artifactsOf = (w, { path }) =>
  w.git(`${w.ledger}/${path}/artifacts`, 'ls-files', '-z').split('\0').filter(Boolean);

test('bad requests, outputs, artifacts and triggers are each recorded, and the rest runs', () => {
  const w = new Workshop().share('--no-engine');
  w.git(w.remote, 'config', 'receive.fsckObjects', 'true');
  const bad = Object.entries(BAD_REQUESTS);
  writeFile(w.path('ledger/workflows/plain/requests/go.json'), '{}');
  fs.writeFileSync(Buffer.from(w.path('ledger/workflows/plain/requests/caf\xe9.json'), 'latin1'), '{}');
  w.push({
    ...rules('literal "acme" -> <customer>', 'literal "globex" -> <customer>'),
    ...Object.fromEntries(bad.map(([name, [content]]) => [`workflows/bad/requests/${name}`, content])),
    ...workflowFiles('bad', [end('done')]),
    ...requested('plain', [end('done')]),
    ...requested('aux', [end('done')]),
    ...requested('odd', [oddArtifacts]),
    ...requested('deep', [shell('print', `echo '${nested(10_000)}'`, { parse_output: 'json' })]),
    ...requested('glob', [end('done')], { triggers: [{ type: 'push', paths: ['x'.repeat(70_000)] }] }),
  });
  expect(w.error(['engine', '--once']).message).toContain('Workflow "glob"');

  const errors = runsOf(w, 'bad').map((run) => w.show(run).error.message);
  for (const [name, [, reason]] of bad)
    expect(errors.find((error) => error.includes(name))).toContain(reason);
  expect(outcomes(w)).toEqual([
    ...bad.map(() => 'bad failed'),
    'deep failed',
    'glob success',
    'odd success',
    'plain failed',
    'plain success',
  ]);
  expect(runsOf(w, 'deep')[0].error).toContain('Its output nests more than 128 levels');
  expect(runsOf(w, 'plain').find(({ error }) => error).error).toContain('its name is not UTF-8');
  expect(w.json(['status']).broken_workflows).toEqual(['aux']);

  const [odd] = runsOf(w, 'odd');
  const names = [
    'A.txt',
    'GIT_1',
    '_con.txt',
    '_customer_-report-2.txt',
    '_customer_-report.txt',
    '_gitattributes',
    'a-2.txt',
    'café',
    'what_.txt',
  ];
  expect(artifactsOf(w, odd)).toEqual(names);
  expect(w.show(odd).warnings).toEqual(
    expect.arrayContaining([
      'The artifact "<customer>-report.txt" is stored as "_customer_-report.txt".',
      expect.stringContaining('".git" was left out'),
      expect.stringContaining('"link" was left out'),
    ]),
  );
  expect(w.git(w.remote, 'rev-parse', 'main')).toBe(w.git(w.ledger, 'rev-parse', 'main'));

  // A later rule renames a stored artifact in the same way.
  w.commit(rules('literal "what" -> <customer>', 'literal "report" -> <paper>'));
  w.daybook(['redact', 'apply', '--yes']);
  expect(artifactsOf(w, odd)).toEqual(expect.arrayContaining(['_customer__.txt', '_customer_-_paper_.txt']));
  expect(w.json(['verify'], { status: 1 }).problems).toMatchObject([{ path: 'workflows/aux/workflow.yaml' }]);
  w.expectSound();
});

test('a webhook that is too large to store twice keeps its body, and one that is too deep is refused', async () => {
  const w = new Workshop().init();
  const whitelist = { ips: ['127.0.0.0/-1', '127.0.0.0/'] };
  w.commit({
    ...hooked('in', [end('done')]),
    ...workflowFiles('office', [end('done')], {
      triggers: [{ type: 'webhook', path: '/hooks/in', whitelist }],
    }),
  });
  const server = await serve(w, ['--engine']);
  const json = { 'content-type': 'application/json' };
  const answers = [
    await post(server, 'in', Buffer.alloc(4_500_000)),
    await post(server, 'in', nested(65), json),
    await post(server, 'in', nested(500_000), json),
    await post(server, 'in', nested(64), json),
  ];
  expect(answers.map(({ status }) => status)).toEqual([202, 400, 400, 202]);
  expect(JSON.parse(answers[1].text).error.code).toBe('too-deep');
  await eventually(() => expect(outcomes(w)).toEqual(['in success', 'in success']));
  const [zeros] = w.runs();
  const { raw, body_raw } = JSON.parse(fs.readFileSync(`${w.ledger}/${zeros.path}/payload.json`));
  expect([raw === '\0'.repeat(4_500_000), body_raw]).toEqual([true, '[REDACTED_TOO_LARGE]']);
  expect(w.show(zeros).warnings).toEqual([
    'payload.json would pass the limit of 45 MB, so it is stored without "body_raw".',
  ]);
  expect(await health(server)).toBe(200);
});

test('a damaged journal costs only the runs that the damage is in, and is kept', () => {
  const w = new Workshop().init();
  const killOnce = `[ -e ${w.path('killed')} ] || { touch ${w.path('killed')}; kill -9 $PPID; }`;
  const requests = ['a', 'b', 'c', 'd'].map((name) => [
    `workflows/w/requests/${name}.json`,
    JSON.stringify({ name: `${name}\u2028` }),
  ]);
  w.commit({
    ...workflowFiles('w', [shell('kill', killOnce, { retry: { max: 1, backoff_sec: 0.01 } })]),
    ...Object.fromEntries(requests),
  });
  w.daybook(['engine', '--once'], { status: null });
  const folder = w.path('ledger/.git/daybook/journal');
  const journal = `${folder}/${fs.readdirSync(folder).find((name) => name.endsWith('.jsonl'))}`;
  const lines = fs.readFileSync(journal, 'utf8').split('\n');
  const idOf = (name) => JSON.parse(lines.find((line) => line.includes(`"name":"${name}`))).run;
  const damaged = lines.join('\n').replace('"c\u2028"', nested(3000));
  fs.writeFileSync(
    journal,
    `null\n\0\0\0\n${damaged}7\n{"run":"${idOf('b')}","event":{"ts":\n{"run":"${idOf('d')}","ev`,
  );
  writeFile(w.path('ledger/.git/daybook/agents/open/turn.json'), '{"provider":');

  w.daybook(['engine', '--once']);
  expect(['a', 'b', 'c', 'd'].map((name) => w.show({ run_id: idOf(name) }))).toMatchObject([
    { status: 'success' },
    { status: 'failed', error: { message: expect.stringContaining('A line of its journal is damaged') } },
    { status: 'failed', error: { message: expect.stringContaining('nests more than 256 levels') } },
    { status: 'success', event: { payload: { name: 'd\u2028' } } },
  ]);
  expect(faults(w)).toMatchObject([
    { check: 'set aside', status: 'warning', message: expect.stringContaining('2 items') },
  ]);
});

test('a run that has taken its engine down five times fails, and lets the next one run', () => {
  const w = new Workshop().init();
  const requests = {
    'workflows/w/requests/a.json': '{"text": "poison"}',
    'workflows/w/requests/b.json': '{"text": "fine"}',
  };
  w.commit({
    ...workflowFiles('w', [end('done', '{{upper .Event.Payload.text}}')]),
    ...requests,
  });
  // It stands in for a computation that runs out of memory.
  const crash = `const { toUpperCase } = String.prototype;
    String.prototype.toUpperCase = function () {
      if (String(this).includes('poison')) process.kill(process.pid, 'SIGKILL');
      return toUpperCase.call(this);
    };`;
  const env = { NODE_OPTIONS: `--require ${writeFile(w.path('crash.cjs'), crash)}` };
  let crashes = 0;
  while (crashes < 10 && w.daybook(['engine', '--once'], { env, cold: true, status: null }).signal) crashes++;
  // The first start may not have reached the journal.
  expect([5, 6]).toContain(crashes);
  expect(outcomes(w)).toEqual(['w failed', 'w success']);
  expect(w.runs().find(({ error }) => error).error).toContain('stopped 5 times');
});

test('a run that redaction cannot handle is recorded as failed, and its values are set aside', async () => {
  const w = new Workshop().init().define('w', [end('done', '{{.Event.Payload.text}}')]);
  const ledger = await w.open();
  const redactor = await loadRedactor(ledger);
  const value = redactor.value.bind(redactor);
  const spy = vi.spyOn(redactor, 'value').mockImplementation((given) => {
    if (JSON.stringify(given).includes('poison')) throw new RangeError('Maximum call stack size exceeded');
    return value(given);
  });
  const workflow = await savedWorkflow(ledger, 'w');
  const [bad] = await withRunHolder(ledger, async (holder) => {
    const runs = ['poison', 'fine'].map((text) =>
      holder.dispatcher.newRun(workflow, manualCause(workflow, { text }, [])),
    );
    for (const run of runs) holder.start(run);
    await eventually(() => expect(holder.dispatcher.isIdle).toBe(true));
    return holder.record('all');
  }).finally(() => spy.mockRestore());

  expect(outcomes(w)).toEqual(['w failed', 'w success']);
  expect(w.show(bad).error.message).toMatch(/status "success".*Maximum call stack/);
  expect(w.history()).not.toContain('poison');
  expect(
    fs.readFileSync(w.path(`ledger/.git/daybook/set-aside/run-${bad.run_id}/journal.jsonl`), 'utf8'),
  ).toContain('poison');
  expect(w.error(['runs', 'retry', bad.run_id]).code).toBe('not-retryable');
  expect(w.json(['verify']).problems).toEqual([]);
});

test.for([false, true])(
  "a person's uncommitted files hold up only what they are in the way of (with a remote: %s)",
  async (isShared) => {
    const w = isShared ? new Workshop().share('--no-engine') : new Workshop().init();
    const block = `cd "$DAYBOOK_LEDGER"/runs/blocked/*/"$DAYBOOK_RUN_ID"; echo mine > state.json`;
    w.push({ ...requested('plain', [end('done')]), ...requested('blocked', [shell('block', block)]) });
    expect(w.error(['engine', '--once']).code).toBe('edit-in-the-way');
    expect(outcomes(w).filter((outcome) => outcome.endsWith('success'))).toEqual(['plain success']);
    expect(faults(w)).toContainEqual(
      expect.objectContaining({
        check: 'engine',
        status: 'problem',
        message: expect.stringContaining('state.json'),
      }),
    );
    const server = await serve(w);
    expect(await health(server)).toBe(503);
    w.git(w.ledger, 'checkout', '-q', '.');

    w.commit({ 'workflows/plain/requests/edited.json': '{}', 'workflows/plain/requests/next.json': '{}' });
    const edited = writeFile(w.path('ledger/workflows/plain/requests/edited.json'), '{"mine": 1}');
    w.daybook(['engine', '--once'], { status: 1 });
    const succeeded = outcomes(w, isShared ? w.clone('fresh') : w.ledger);
    expect(succeeded).toEqual(['blocked success', ...Array(isShared ? 3 : 2).fill('plain success')]);
    expect(fs.readFileSync(edited, 'utf8')).toBe('{"mine": 1}');
    w.git(w.ledger, 'checkout', '-q', '.');
    w.daybook(['engine', '--once']);
    expect(outcomes(w)).toEqual(['blocked success', ...Array(3).fill('plain success')]);
    expect([await health(server), faults(w)]).toEqual([200, []]);
  },
);

test('a broken rule file or settings file loses nothing, and /healthz and doctor say so until it is mended', async () => {
  const w = new Workshop().init();
  const mark = { id: 'mark', type: 'datatable_insert', table: 'marks', row: { run: '{{.Run.ID}}' } };
  const wait = shell(
    'wait',
    `touch ${w.path('began')}; ${untilExists(w.path('go'))}; touch ${w.path('ended')}`,
  );
  w.commit({
    ...hooked('in', [wait, mark], { queue: { max_size: 1, on_overflow: 'drop_oldest' } }),
    ...hooked('quick', [end('done')], { queue: { max_size: 1, on_overflow: 'drop_oldest' } }),
    'tables/marks/schema.yaml': 'columns: [{name: run}]\n',
  });
  const server = await serve(w, ['--engine']);
  await post(server, 'in');
  await eventually(() => fs.accessSync(w.path('began')));
  writeFile(`${w.ledger}/REDACT.md`, rules('regex "(" -> [X]')['REDACT.md']);
  writeFile(w.path('go'), '');
  await eventually(async () =>
    expect([fs.existsSync(w.path('ended')), await health(server)]).toEqual([true, 503]),
  );
  for (let sent = 0; sent < 4; sent++) expect((await post(server, 'quick')).status).toBe(202);
  await eventually(() =>
    expect(faults(w)).toContainEqual(
      expect.objectContaining({
        check: 'engine',
        status: 'problem',
        message: expect.stringContaining('REDACT.md:2'),
      }),
    ),
  );

  w.git(w.ledger, 'checkout', '-q', 'REDACT.md');
  await eventually(() => expect(outcomes(w)).toEqual(['in success', ...Array(4).fill('quick success')]));
  await eventually(async () => expect([await health(server), faults(w)]).toEqual([200, []]));

  writeFile(`${w.ledger}/daybook.yaml`, 'format: 1\nguard: {mode: nonsense}\n');
  w.git(w.ledger, 'commit', '-q', '--allow-empty', '-m', 'Move on');
  expect((await post(server, 'quick')).status).toBe(503);
  w.git(w.ledger, 'checkout', '-q', '.');
  expect(JSON.parse((await post(server, 'quick')).text)).toEqual({ matched: 1 });
});

test('on a full disk an engine stays, refuses what it cannot keep, and then finishes what it had', async (context) => {
  requireProgram(context, 'unshare', 'use Linux, with util-linux');
  const w = new Workshop().init();
  const small = w.path('small');
  const fill = `[ -e ${w.path('filled')} ] || { cat /dev/zero > ${small}/filler; touch ${w.path('filled')}; }; head -c 20000 /dev/zero`;
  w.commit(hooked('in', [shell('fill', fill), shell('tally', `echo ran >> ${w.path('tally')}`)]));
  const script = `mkdir ${small}; mount -t tmpfs -o size=30m small ${small}; cp -a ${w.ledger} ${small}; exec "$@"`;
  const serving = [
    process.execPath,
    PROGRAM,
    'serve',
    '--engine',
    '--port',
    '0',
    '--json',
    '--ledger',
    `${small}/ledger`,
  ];
  const running = w.spawn('unshare', [
    process.getuid() === 0 ? '-m' : '-rm',
    'sh',
    '-ec',
    script,
    '-',
    ...serving,
  ]);
  const server = await eventually(() => JSON.parse(running.stdout));
  const inside = `/proc/${running.child.pid}/root${small}`;
  const report = () => JSON.parse(fs.readFileSync(`${inside}/ledger/.git/daybook/engine/report.json`));

  expect((await post(server, 'in')).status).toBe(202);
  await eventually(async () =>
    expect([await health(server), report().cannot_record]).toEqual([503, expect.stringMatching(/space/i)]),
  );
  await eventually(() => expect(running.stderr).toContain('Preparing to record failed'));
  expect((await post(server, 'in')).status).toBe(503);
  fs.rmSync(`${inside}/filler`);
  await eventually(() => expect(running.stderr).toMatch(/succe/i));
  await eventually(async () => expect([await health(server), report().cannot_record]).toEqual([200, null]));
  expect(linesOf(w.path('tally'))).toEqual(['ran']);
});
