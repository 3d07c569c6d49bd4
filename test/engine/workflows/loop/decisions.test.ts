import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { end, eventually, linesOf, shell, workflowFiles, Workshop } from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

const ask = (id, more = {}) => ({ id, type: 'approval', message: `May we ${id}?`, ...more });

/** Two approvals, one after the other. */
const TWO_GATES = [
  [ask('build'), ask('ship'), end('done')],
  {
    edges: [
      { from: 'build', to: 'ship', case: 'approved' },
      { from: 'ship', to: 'done', case: 'approved' },
    ],
  },
];

function colleague(w, name) {
  const ledger = w.clone(name);
  w.git(ledger, 'config', 'user.email', `${name}@example.com`);
  return { ledger };
}

test('a second answer is refused with the first, also from a clone that has not seen it', () => {
  const w = new Workshop().share('--no-engine').define('w', ...TWO_GATES);
  const { run_id } = w.run('w');
  w.daybook(['sync']);
  const [first, second, third] = ['first', 'second', 'third'].map((name) => colleague(w, name));
  expect(w.daybook(['runs', 'show', run_id]).stdout).toContain(
    `Question: May we build?\n  daybook runs approve ${run_id} --node build\n`,
  );

  w.daybook(['runs', 'approve', run_id, '--comment', 'looks fine'], first);
  expect(w.error(['runs', 'reject', run_id], second)).toMatchObject({
    message: expect.stringMatching(/"build" was approved by first@example.com at .*looks fine/),
    approvals: [{ status: 'approved', pending: true }],
  });
  expect(w.error(['runs', 'approve', run_id]).code).toBe('not-waiting');
  w.daybook(['engine', '--once']);
  // This clone has read only the first question, so its answer must not go to the second.
  expect(w.error(['runs', 'approve', run_id], third).message).toContain('"build" was approved');

  expect(w.daybook(['runs', 'reject', run_id, '--comment', 'not today']).stdout).toMatch(
    /: rejected after[^]*"ship" was rejected by dev@example.com at .*\n.*May we ship\?\n +Comment: not today/,
  );
  expect(w.json(['runs', 'list', '--status', 'rejected']).runs).toMatchObject([
    { status: 'success', outcome: 'rejected' },
  ]);
  expect(w.error(['runs', 'approve', run_id, '--node', 'ship'], first).message).toContain(
    'was rejected by dev@',
  );
});

test('of two answers or two retries that race, one counts, and the other person is told', () => {
  const w = new Workshop().share('--no-engine').define('w', ...TWO_GATES);
  w.define('flaky', [shell('try', `echo ran >> ${w.path('count')}; test -e ${w.path('mended')}`)]);
  const [paused, failed] = [w.run('w'), w.run('flaky')];
  w.daybook(['sync']);
  writeFile(w.path('mended'), '');
  const [quick, slow] = ['quick', 'slow'].map((name) => colleague(w, name));
  const overtake = (command) => {
    const script = `#!/bin/sh\nrm "$0"; unset GIT_DIR; daybook runs ${command} --ledger '${quick.ledger}'\n`;
    fs.chmodSync(writeFile(join(slow.ledger, '.git/hooks/pre-push'), script), 0o755);
  };

  overtake(`reject ${paused.run_id}`);
  expect(w.error(['runs', 'approve', paused.run_id], slow).message).toContain('rejected by quick@');
  overtake(`retry ${failed.run_id}`);
  const { code, retried_by } = w.error(['runs', 'retry', failed.run_id], slow);
  expect([code, w.show({ run_id: retried_by }, w.remote).status]).toEqual(['already-retried', 'success']);
  expect(fs.readdirSync(join(slow.ledger, '.git/daybook/journal'))).toEqual([]);

  expect(w.error(['runs', 'retry', failed.run_id]).message).toContain(`retried as ${retried_by}`);
  expect(linesOf(w.path('count'))).toHaveLength(2);
  expect(w.daybook(['runs', 'show', failed.run_id]).stdout).not.toContain('runs retry');
  expect(w.daybook(['runs', 'list']).stdout).toMatch(/Retry of \w+\.\n.*Retried as /);

  w.git(w.ledger, 'remote', 'set-url', 'origin', w.path('away'));
  expect(w.daybook(['runs', 'retry', failed.run_id, '--again']).stderr).toContain(
    'nobody else knows of this retry',
  );
  expect(linesOf(w.path('count'))).toHaveLength(3);
});

test('an approval past its deadline is refused before any engine has seen that, and two at once need --node', async () => {
  const both = { id: 'both', type: 'parallel', branches: ['build', 'ship'] };
  const w = new Workshop()
    .init()
    .define('w', [both, ask('build', { timeout_sec: 1 }), ask('ship')], { edges: [] });
  const { run_id, waiting } = w.run('w');
  expect(w.error(['runs', 'approve', run_id], { status: 2 }).message).toContain('--node ship  May we ship?');
  await eventually(() => expect(Date.now()).toBeGreaterThan(Date.parse(waiting[0].expires_at)));
  expect(w.error(['runs', 'approve', run_id, '--node', 'build']).message).toContain(
    `Nobody answered "build" before its deadline, ${waiting[0].expires_at}`,
  );
});

test('an engine leaves to another what it lacks a program or a key for', () => {
  const w = new Workshop().share('--no-engine');
  const triggers = [{ type: 'push', paths: ['notes/**'] }];
  const print = { id: 'print', type: 'shell', command: ['office-printer'] };
  const env = [{ name: 'DOOR_CODE', widget: 'secret', required: true }];
  w.daybook(['secret', 'set', 'DOOR_CODE'], { input: 'heron-5512' });
  w.push({
    ...workflowFiles('agent', [{ id: 'think', type: 'agent', prompt: 'Hi' }], { triggers }),
    ...workflowFiles('program', [print], { triggers }),
    ...workflowFiles('secret', [end('open')], { triggers, env }),
    ...workflowFiles('optional', [{ ...print, on_failure: 'skip' }], { triggers }),
    ...workflowFiles('gated', [ask('build'), print], {
      edges: [{ from: 'build', to: 'print', case: 'approved' }],
    }),
  });
  const gated = w.run('gated');
  w.push({ 'notes/a.md': 'New' });
  const install = (name) => fs.chmodSync(writeFile(w.path('bin', name), '#!/bin/sh\n'), 0o755);
  install('claude');
  const pipeline = { ledger: w.clone('job'), env: { CI: 'true', DAYBOOK_HOME: w.path('no-key') } };
  w.daybook(['runs', 'approve', gated.run_id], pipeline);

  const { runs, left } = w.json(['engine', '--once'], pipeline);
  expect(runs).toMatchObject([{ workflow_id: 'optional', status: 'success' }]);
  expect(Object.fromEntries(left.map(({ workflow, message }) => [workflow, message]))).toEqual({
    agent: expect.stringContaining('ANTHROPIC_API_KEY'),
    gated: expect.stringContaining('"office-printer"'),
    program: expect.stringContaining('"office-printer"'),
    secret: expect.stringContaining('Cannot decrypt the secret DOOR_CODE'),
  });
  expect(w.daybook(['status'], pipeline).stdout).toContain('"program" has work due');

  install('office-printer');
  const done = w.json(['engine', '--once']).runs.map(({ workflow_id }) => workflow_id);
  expect(done.sort()).toEqual(['agent', 'gated', 'program', 'secret']);
});
