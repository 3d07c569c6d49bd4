import { expect, test } from 'vitest';
import { nextTick } from '../../../../engine/workflows/triggers/timers.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { end, eventually, shell, untilExists, workflowFiles, Workshop } from '../../../support/workflows.js';
import { jsonLines, writeFile } from '../../../support/world.js';

const once = (w) => w.json(['engine', '--once']).runs;
const results = (w) => w.runs().map((run) => w.show(run).outputs.done?.result);

test('a push to a bare ledger returns at once, and its run arrives as a commit that starts nothing', async () => {
  const w = new Workshop().share();
  const wait = shell('wait', untilExists(w.path('go')));
  w.commit(
    workflowFiles('w', [wait, end('done', '{{.Event.Payload.files}}')], { triggers: [{ type: 'push' }] }),
  );
  expect(w.exec('git', ['push'], { cwd: w.ledger }).stderr).toContain('an engine was started');
  writeFile(w.path('go'), '');
  await eventually(() => {
    w.git(w.ledger, 'pull', '-q');
    expect(results(w)).toEqual(['[workflows/w/workflow.yaml]']);
    expect(w.json(['status'], { ledger: w.remote }).engine.running).toBe(false);
  });
  expect(w.json(['engine', '--once'], { ledger: w.remote }).runs).toEqual([]);
  expect(w.json(['doctor'], { ledger: w.remote }).checks.filter(({ status }) => status !== 'ok')).toEqual([]);
});

test('a push trigger fires once for a batch, only for its paths, and never for older history', () => {
  const w = new Workshop().init();
  w.commit({ 'inbox/old.txt': 'x' });
  w.define('w', [end('done', '{{.Event.Payload.files}} {{len .Event.Payload.commits}}')], {
    triggers: [{ type: 'push', paths: ['inbox/**'] }],
  });
  expect(once(w)).toEqual([]);
  for (const file of ['inbox/é b.txt', 'other.txt', 'inbox/a.txt']) w.commit({ [file]: 'x' });
  expect([once(w).length, once(w).length]).toEqual([1, 0]);
  expect(results(w)).toEqual(['[inbox/a.txt inbox/é b.txt] 2']);
});

test('requests run in order and are removed, and a bad one fails without stopping the others', () => {
  const w = new Workshop()
    .init()
    .define('w', [end('done', '{{.Event.Payload.n}}')], { queue: { max_size: 1 } });
  w.commit({ 'workflows/broken/workflow.yaml': 'name: [' });
  const requests = {
    'z.yaml': 'n: 1',
    'm.json': '{"n": ',
    'b.yaml': Buffer.from('\uFEFFn: 3', 'utf16le'),
    'a.json': '{"n": 4}',
  };
  for (const [name, content] of Object.entries(requests))
    w.commit({ [`workflows/w/requests/${name}`]: content });
  expect(once(w).filter(({ status }) => status === 'failed')).toHaveLength(1);
  expect(results(w).filter(Boolean)).toEqual(['1', '3', '4']);
  expect(w.git(w.ledger, 'ls-files', 'workflows/w/requests')).toBe('');
  expect(w.json(['status']).broken_workflows).toEqual(['broken']);
  w.commit({ 'workflows/w/requests/z.yaml': 'n: 1' });
  expect(once(w)).toHaveLength(1);
});

test('a session fires once, and an imported one only where that is asked for', () => {
  const w = new Workshop().init();
  w.define('plain', [end('done')], { triggers: [{ type: 'session' }] });
  w.define('w', [end('done', '{{.Event.Payload.agent}}')], {
    triggers: [{ type: 'session', imported: true }],
  });
  const session = new ClaudeSession();
  for (const prompt of ['Start.', 'Go on.']) {
    w.daybook([
      'import',
      writeFile(w.path('s.jsonl'), jsonLines(session.prompt(prompt).answer('Done.').records)),
    ]);
    once(w);
  }
  expect(results(w)).toEqual(['claude']);
});

test('a single pass makes up for missed ticks with one run, and a spent timer removes itself', () => {
  const w = new Workshop().init();
  const at = new Date(Date.now() - 3_600_000).toISOString();
  const timers = {
    tick: { type: 'cron', schedule: '0 3 * * *' },
    alarm: { type: 'schedule_at', at, delete_after: true },
  };
  w.env.GIT_COMMITTER_DATE = new Date(Date.now() - 3 * 86_400_000).toISOString();
  for (const [id, timer] of Object.entries(timers)) w.define(id, [end('done')], { triggers: [timer] });
  w.define('off', [end('done')], { triggers: [timers.tick], enabled: false });
  delete w.env.GIT_COMMITTER_DATE;
  w.define('late', [end('done')], { triggers: [timers.alarm] });
  expect(
    once(w)
      .map(({ workflow_id }) => workflow_id)
      .sort(),
  ).toEqual(['alarm', 'tick']);
  expect(once(w)).toEqual([]);
  expect(w.git(w.ledger, 'show', 'HEAD:workflows/alarm/workflow.yaml')).not.toContain('schedule_at');
});

test('a following engine fires a timer when its time comes', async () => {
  const w = new Workshop().init();
  const engine = w.start(['engine']);
  await eventually(() => expect(engine.stderr).toContain('Following'));
  const at = new Date(Date.now() + 4000).toISOString();
  w.define('w', [end('done')], { triggers: [{ type: 'schedule_at', at }] });
  const [run] = await eventually(() => (expect(w.statuses()).toEqual(['success']), w.runs()));
  expect(run.started_at >= at).toBe(true);
});

test.each([
  ['30 9 * * MON-FRI', '2026-03-27T09:00Z', ['2026-03-30T07:30Z', '2026-03-31T07:30Z']],
  ['30 2 * * *', '2026-03-28T12:00Z', ['2026-03-29T01:00Z', '2026-03-30T00:30Z']],
  ['30 2 * * *', '2026-10-24T12:00Z', ['2026-10-25T00:30Z', '2026-10-26T01:30Z']],
  ['30 * * * *', '2026-10-25T00:00Z', ['2026-10-25T00:30Z', '2026-10-25T01:30Z', '2026-10-25T02:30Z']],
  ['0 0 13 * 5', '2026-04-01T00:00Z', ['2026-11-12T23:00Z']],
  ['@daily', '2026-06-01T12:00Z', ['2026-06-01T22:00Z']],
])('in Berlin, "%s" after %s ticks at %j', (schedule, start, expected) => {
  let time = Date.parse(start);
  const ticks = expected.map(
    () => (time = nextTick({ type: 'cron', schedule, timezone: 'Europe/Berlin' }, time)),
  );
  expect(ticks.map((tick) => new Date(tick).toJSON())).toEqual(
    expected.map((tick) => new Date(tick).toJSON()),
  );
});
