import { expect, test } from 'vitest';
import { importSessions } from '../../../engine/sessions/import/import.js';
import { transact } from '../../../store/ledger/transaction.js';
import { listSessions, showRun, showSession, stats, verify } from '../../../store/queries/index.js';
import { writeRun } from '../../../store/records/runs/write.js';
import { deleteSession } from '../../../store/records/sessions/file.js';
import { scrubUnpushed } from '../../../store/sync/scrub.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { everyObject, meet, team } from './team.js';

const rules = (...lines) => ({ 'REDACT.md': ['```redact', ...lines, '```', ''].join('\n') });
const FALCON = rules('literal "Falcon" -> [CODENAME]');
const begun = () => new ClaudeSession().prompt('Start the cart.').answer('Started.');

const file = (clone, session) =>
  importSessions(clone.ledger, { paths: [session.write(`${clone.dir}-home`)] });
const sessionsOf = async ({ ledger }) => (await listSessions(ledger, {})).sessions;

async function textOf(clone) {
  const [{ name }] = await sessionsOf(clone);
  return (await showSession(clone.ledger, { name })).entries.map(({ content }) => content);
}

async function forget(clone) {
  const [{ name }] = await sessionsOf(clone);
  await scrubUnpushed(
    clone.ledger,
    await transact(clone.ledger, (transaction) => deleteSession(transaction, name.slice(-12))),
  );
}

function record({ ledger }, status, minute, output = status) {
  const time = (at) => `2026-01-01T10:0${at}:00.000Z`;
  const state = {
    ...{
      run_id: 'r1',
      workflow_id: 'build',
      version: 1,
      status,
      entry: 'a',
      definition_hash: 'h',
      owner: 'o',
    },
    ...{
      current: [],
      completed: [],
      failed: [],
      skipped: [],
      waiting: [],
      warnings: [],
      outputs: { a: { output } },
    },
    ...{ event: { type: 'manual', at: time(0), payload: {} }, queued_at: time(0), started_at: time(0) },
    ...{ updated_at: time(minute), ended_at: null },
  };
  const events = [{ ts: time(minute), event: 'node_completed', data: { output } }];
  const files = {
    logs: new Map([['logs/a.log', output]]),
    artifacts: new Map([[`${output}.txt`, Buffer.from(output)]]),
  };
  return transact(ledger, (transaction) => {
    transaction.describe(`Record ${output}`);
    writeRun(transaction, transaction.redactor, { state, events, ...files });
  });
}

test('two people who import one session end with one, under the name pushed first, with every record', async () => {
  const { desk, laptop } = await team();
  await file(desk, begun().prompt('Add tax.'));
  await file(laptop, begun().prompt('Add shipping.', { uuid: 'branch' }).answer('Shipped.'));
  const [{ name }] = await sessionsOf(desk);
  await meet(desk, laptop);
  expect(await sessionsOf(laptop)).toMatchObject([{ name }]);
  expect((await textOf(desk)).sort()).toEqual([
    'Add shipping.',
    'Add tax.',
    'Shipped.',
    'Start the cart.',
    'Started.',
  ]);
  expect(await stats(desk.ledger, {})).toMatchObject({ prompts: 3, tokens: { output: 40 } });
  expect(await verify(laptop.ledger, {})).toMatchObject({ ok: true });
});

test('whatever either copy of a record hid stays hidden', async () => {
  const { w, remote, desk, laptop } = await team();
  desk.save('REDACT.md', FALCON['REDACT.md']);
  for (const clone of [desk, laptop]) await file(clone, begun().prompt('Ship Falcon.'));
  desk.git('clean', '-fq');
  await meet(desk, laptop);
  expect(await textOf(laptop)).toContain('Ship [CODENAME].');
  expect(everyObject(w, remote)).not.toContain('Falcon');
});

test.each([['pushed first'], ['pushed last']])('a deletion that is %s beats an update', async (order) => {
  const { w, remote, desk, laptop } = await team();
  await file(desk, begun());
  await meet(desk, laptop);
  await forget(desk);
  await file(laptop, begun().prompt('A private thought.'));
  await (order === 'pushed first' ? meet(desk, laptop) : meet(laptop, desk));
  expect(laptop.git('ls-files', 'sessions')).toMatch(/^sessions\/deleted\/\w+\.json$/);
  if (order === 'pushed first')
    expect(everyObject(w, remote) + everyObject(w, laptop.dir)).not.toContain('private thought');
});

test('a session deleted before it was pushed takes with it the copy that somebody else pushed', async () => {
  const { desk, laptop } = await team();
  for (const clone of [desk, laptop]) await file(clone, begun());
  await forget(laptop);
  await meet(desk, laptop);
  expect(desk.git('ls-files', 'sessions')).toMatch(/^sessions\/deleted\/\w+\.json$/);
});

test('a rule that has just been fetched is applied to every unpushed version of sessions, runs and messages', async () => {
  const { w, remote, desk, laptop } = await team();
  await file(laptop, begun().prompt('Ship Falcon soon.'));
  await record(laptop, 'running', 1, 'Falcon is up');
  await file(laptop, begun().prompt('Ship Falcon soon.').answer('Falcon shipped.'));
  await record(laptop, 'success', 2, 'Falcon is out');
  desk.commit(FALCON);
  await meet(desk, laptop);
  expect(await textOf(desk)).toContain('[CODENAME] shipped.');
  expect((await showRun(desk.ledger, { id: 'r1' })).outputs.a).toEqual({ output: '[CODENAME] is out' });
  for (const dir of [remote, laptop.dir]) expect(everyObject(w, dir).match(/Falcon[^"]/g)).toBeNull();
  w.expectSound(laptop.dir);
});

test.each([['here'], ['there']])(
  'a broken rule holds sessions back until it is corrected %s',
  async (where) => {
    const { w, remote, desk, laptop, pushed } = await team();
    await file(laptop, begun().prompt('Ship Falcon soon.'));
    await record(laptop, 'success', 1, 'Falcon is out');
    laptop.commit({ 'notes.md': 'notes' });
    desk.commit(rules('literal Falcon'));
    await desk.sync();
    expect((await laptop.sync()).obstacles).toMatchObject([{ path: 'REDACT.md', reason: 'broken-rule' }]);
    expect([pushed('sessions'), pushed('notes.md')]).toEqual(['', 'notes']);

    (where === 'here' ? laptop : desk).commit(FALCON);
    await meet(desk, laptop);
    expect(await textOf(desk)).toContain('Ship [CODENAME] soon.');
    expect(everyObject(w, remote)).not.toMatch(/Falcon (soon|is)/);
  },
);

test.each([
  ['interrupted', 5, 'success', 2, 'success'],
  ['failed', 2, 'interrupted', 5, 'failed'],
  ['interrupted', 2, 'running', 5, 'interrupted'],
  ['cancelled', 2, 'success', 3, 'success'],
])(
  'a run pushed as %s at %i and recorded here as %s at %i is %s',
  async (theirs, then, ours, now, winner) => {
    const { desk, laptop } = await team();
    await record(desk, theirs, then);
    await record(laptop, ours, now);
    await meet(desk, laptop);
    expect((await showRun(desk.ledger, { id: 'r1' })).status).toBe(winner);
    expect(desk.git('ls-files', '*superseded*cancelled.txt') !== '').toBe(theirs === 'cancelled');
  },
);
