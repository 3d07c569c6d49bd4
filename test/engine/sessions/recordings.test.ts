import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Agent, Shop } from '../../support/shop.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { end, eventually, workflowFiles } from '../../support/workflows.js';
import { jsonLines, writeFile } from '../../support/world.js';

const states = (shop) => shop.here('record', 'status').recordings.map(({ state }) => state);
const history = (shop) => shop.git(shop.ledger, 'log', '--all', '--patch');

test('a recording stays out of the ledger until it ends, so abort really discards it', () => {
  const shop = new Shop().enable();
  const agent = new Agent(shop).turn('A private matter', 'echo one >> cart.txt');
  expect([states(shop), shop.json(['import']).imported]).toEqual([['recording'], 0]);
  shop.daybook(['record', 'abort'], { cwd: shop.code, status: 2 });
  shop.here('record', 'abort', '--yes');
  agent.turn('More of it').end();
  shop.sh('git commit -qam One; daybook sync; daybook import');
  expect([shop.message(), states(shop), shop.here('checkpoint', 'list').checkpoints]).toEqual([
    'One',
    [],
    [],
  ]);
  expect(history(shop)).not.toContain('private matter');
});

test('an orphan is filed and a ghost cleared without being asked', async () => {
  const shop = new Shop().enable();
  const [orphan, ghost] = [
    new Agent(shop).ask('Cut short').run('echo one >> cart.txt'),
    new Agent(shop).fire('SessionStart'),
  ];
  expect(states(shop)).toEqual(['recording', 'recording']);
  await Promise.all([orphan, ghost].map(({ process }) => process.killGroup()));
  await eventually(() => expect(shop.sessions()).toMatchObject([{ title: 'Cut short', source: 'record' }]));
  expect(states(shop)).toEqual([]);
  shop.sh('git commit -qam One');
  expect(shop.blame('cart.txt', 2)).toEqual(['Cut short']);
});

test('a session that a commit files early starts its workflow only when it has ended', () => {
  const shop = new Shop().enable();
  shop.commit(workflowFiles('after', [end('done')], { triggers: [{ type: 'session' }] }));
  const runs = () => shop.daybook(['engine', '--once']) && shop.json(['runs', 'list']).runs.length;
  runs();
  const agent = new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.sh('git commit -qam One; daybook sync');
  expect([shop.sessions().length, runs()]).toEqual([1, 0]);
  agent.end();
  shop.here('sync');
  expect(runs()).toBe(1);
});

test('any agent records by hand, with a prior history before it and its secrets hidden', () => {
  const shop = new Shop().enable();
  const key = `ghp_${'aB3dE6gH9jK2'.repeat(3)}`;
  const { id, guidance } = shop.here('record', 'start', '--agent', 'My Agent');
  expect(guidance).toContain(`daybook record stop ${id}`);
  const prior = [
    { _meta: { schema_version: '1', source: 'agent_reconstruction', agent_id: 'Ox1' } },
    { seq: 1, type: 'user', content: 'Plan it' },
  ];
  shop.daybook(['capture-prior', '--merge'], { cwd: shop.code, input: jsonLines(prior) });
  shop.sh(`daybook record log --role user "Use ${key}"; echo one >> cart.txt; daybook record log --role tool --tool shell ls
    echo Done | daybook record log --role assistant`);
  const { session } = shop.here('record', 'stop');
  expect(shop.json(['session', 'show', session]).entries.map(({ type }) => type)).toEqual([
    'user',
    'user',
    'tool',
    'assistant',
  ]);
  shop.sh('git commit -qam One');
  expect(shop.blame('cart.txt', 2)[0]).toMatch(/^Use \[REDACTED/);
  shop.sh(`grep -r ${key} .git ../home ../ledger`, { status: 1 });
  expect(shop.error(['record', 'stop'], { cwd: shop.code }).code).toBe('no-recording');
});

test('a low score keeps a recording local or discards it', () => {
  const shop = new Shop();
  const record = (quality_score) => {
    const { id } = shop.here('record', 'start');
    shop.here('record', 'log', '--role', 'user', `Scored ${quality_score}`);
    shop.daybook(['session', 'push-summary', id, '-'], {
      input: JSON.stringify({ title: 'A title', summary: 'What happened in it.', quality_score }),
    });
    return shop.here('record', 'stop');
  };
  const outcomes = [0.05, 0.2, 0.3].map(record);
  expect(outcomes.map(({ state }) => state)).toEqual(['canceled', 'local', 'uploaded']);
  expect(history(shop)).not.toMatch(/Scored 0\.(05|2)/);
  shop.here('record', 'stop', outcomes[1].id, '--force');
  expect(shop.sessions().map(({ title }) => title)).toEqual(['A title', 'A title']);
});

test('ps tells busy from waiting, idle and dead, sees a reused id, and does not wait for a slow repository', () => {
  const shop = new Shop().enable();
  const agent = new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.here('sync');
  const { pid } = agent.process.child;
  const announce = (id, fields, quiet = undefined) => {
    writeFile(
      join(shop.home, `.claude/sessions/${id}.json`),
      JSON.stringify({ pid, sessionId: id, cwd: shop.code, startedAt: Date.now(), ...fields }),
    );
    if (quiet)
      shop.exec('touch', [
        '-d',
        `-${quiet} seconds`,
        new ClaudeSession({ id, cwd: shop.code }).write(shop.home),
      ]);
  };
  announce('waiting', {}, 60);
  announce('idle', {}, 600);
  announce('reused', { startedAt: Date.now() - 3_600_000 }, 1);
  announce('gone', { pid: shop.exec('true', []).pid });
  new ClaudeSession({ id: 'stray' }).write(shop.home);
  const { sessions } = shop.json(['ps']);
  expect(
    Object.fromEntries(sessions.map(({ id, state, attention }) => [id, [state, ...attention].join()])),
  ).toEqual({
    ...{ [agent.session.id]: 'busy', waiting: 'waiting', idle: 'idle' },
    ...{ reused: 'dead,stale', gone: 'dead,no-transcript', stray: 'dead,orphaned' },
  });
  expect(sessions.find(({ recorded }) => recorded)).toMatchObject({
    project: 'shop',
    branch: 'main',
    dirty: true,
    prompt: 'Add one',
  });
  shop.sh('git config core.fsmonitor "sleep 3; false"');
  expect(shop.json(['ps']).sessions.find(({ recorded }) => recorded).dirty).toBe(null);
});
