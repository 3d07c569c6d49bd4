// Each kind of work prepares a command. `acknowledge` notes what its success promises, `afterFailure` checks
// the state that a failure left, and `again` names the command that finishes the job if that is another one.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { differing, filesOf } from '../support/folders.js';
import { ClaudeSession } from '../support/transcripts.js';
import { writeFile } from '../support/world.js';
import { withHostileCauses } from './hostile.js';

function importing(stage) {
  const { dice, promised } = stage;
  stage.transcripts ??= [];
  const id = `bbbbbbbb-0000-4000-8000-${stage.newName().padStart(12, '0')}`;
  const touched = [new ClaudeSession({ id }), ...stage.transcripts.filter(() => dice.next() < 0.5)];
  stage.transcripts.push(touched[0]);
  for (const session of touched) {
    for (let turns = 1 + dice.below(20); turns > 0; turns--)
      session.prompt(`Step ${stage.newName()}`).tool('Bash', { command: 'make' }, 'built\n'.repeat(400));
    session.answer('Done.').write(stage.home);
  }
  const promptsOf = ({ records }) => records.filter(({ message }) => typeof message.content === 'string');
  return {
    args: ['import', '--all'],
    acknowledge({ skipped }) {
      expect(skipped).toEqual([]);
      for (const session of touched) promised.prompts.set(session.id, promptsOf(session).length);
    },
  };
}

function tableWrite(stage) {
  const keys = Array.from({ length: stage.dice.pick([1, 1, 1500]) }, () => `row-${stage.newName()}`);
  const file = writeFile(stage.path('rows.csv'), ['key', ...keys, ''].join('\n'));
  const args = keys.length > 1 ? ['import', 'marks', file] : ['insert', 'marks', `key=${keys[0]}`];
  let isStored;
  return {
    args: ['table', ...args],
    acknowledge: () => keys.forEach((key) => stage.promised.rows.add(key)),
    async afterFailure() {
      const stored = new Set((await stage.contents()).keys);
      isStored = stored.has(keys[0]);
      expect(keys.filter((key) => stored.has(key) !== isStored)).toEqual([]);
    },
    again: () => (isStored ? ['status'] : ['table', ...args]),
  };
}

/** Both clones take the table's next id, so the sync must merge. */
function syncing(stage) {
  const [mine, theirs] = [`row-${stage.newName()}`, `row-${stage.newName()}`];
  stage.daybook(['table', 'insert', 'marks', `key=${mine}`]);
  stage.promised.rows.add(mine);
  stage.daybook(['table', 'insert', 'marks', `key=${theirs}`], { ledger: stage.teammate });
  stage.daybook(['sync'], { ledger: stage.teammate });
  return {
    args: ['sync'],
    acknowledge() {
      stage.promised.rows.add(theirs);
      expect(stage.git(stage.remote, 'rev-parse', 'main')).toBe(stage.git(stage.ledger, 'rev-parse', 'main'));
    },
  };
}

const runIds = async (stage) => new Set((await stage.contents()).runs.map(({ run_id }) => run_id));

/** A run that a fault cut short may fail. It must end, and a success must have written its row. */
async function settleRun(stage, key, known, atLeast) {
  const made = (await stage.contents()).runs.filter(
    ({ run_id, workflow_id }) => workflow_id === 'mark' && !known.has(run_id),
  );
  expect([atLeast, 1]).toContain(made.length);
  for (const { run_id, status } of made) {
    expect(['success', 'failed', 'interrupted']).toContain(status);
    if (status !== 'success') continue;
    stage.promised.runs.add(run_id);
    stage.promised.rows.add(key);
  }
}

async function running(stage) {
  const [key, known] = [`run-${stage.newName()}`, await runIds(stage)];
  return {
    args: ['run', 'mark', `key=${key}`],
    acknowledge: ({ run_id }) => settleRun(stage, key, known, run_id ? 1 : 0),
    again: () => ['engine', '--once'],
  };
}

async function requesting(stage) {
  const [key, known] = [`run-${stage.newName()}`, await runIds(stage)];
  stage.daybook(['sync'], { ledger: stage.teammate });
  stage.commit({ [`workflows/mark/requests/${key}.yaml`]: `key: ${key}\n` }, { ledger: stage.teammate });
  stage.git(stage.teammate, 'push', '-q');
  return { args: ['engine', '--once'], acknowledge: () => settleRun(stage, key, known, 1) };
}

function building(stage) {
  const write = tableWrite(stage);
  write.acknowledge(stage.json(write.args));
  const build = (name) => ['build', '--no-search', '--out', stage.path(name)];
  if (stage.dice.next() < 0.3) fs.rmSync(stage.path('site'), { recursive: true, force: true });
  return {
    args: build('site'),
    acknowledge() {
      fs.rmSync(stage.path('whole'), { recursive: true, force: true });
      stage.daybook(build('whole'));
      expect(differing(filesOf(stage.path('site')), filesOf(stage.path('whole')))).toEqual([]);
    },
  };
}

function rewinding(stage) {
  const precious = `never committed ${stage.newName()}\n`;
  const isAtFirst = stage.read('cart.txt') === 'one\n';
  stage.write('cart.txt', precious);
  const isSaved = () =>
    stage
      .here('checkpoint', 'list')
      .checkpoints.some(
        ({ kind, id }) => kind === 'safety' && stage.sh(`git show ${id}:cart.txt || :`) === precious,
      );
  return {
    args: ['rewind', stage.checkpoints[Number(isAtFirst)], '--yes'],
    cwd: stage.code,
    afterFailure: () => expect(stage.read('cart.txt') === precious || isSaved()).toBe(true),
    acknowledge() {
      const parts = fs.readdirSync(stage.code).filter((name) => /^part\d+\.txt$/.test(name));
      const whole = parts.filter((name) =>
        fs.readFileSync(join(stage.code, name), 'utf8').endsWith('\n900\n'),
      );
      expect([stage.read('cart.txt'), parts.length, whole.length, isSaved()]).toEqual(
        isAtFirst ? ['two\n', 0, 0, true] : ['one\n', 40, 40, true],
      );
    },
  };
}

export const WORKS = {
  import: importing,
  'a table write': tableWrite,
  sync: syncing,
  run: running,
  'a requested run': requesting,
  build: building,
  rewind: rewinding,
  'hostile causes': withHostileCauses(requesting),
};

export const USE_THE_REMOTE = ['sync', 'a requested run', 'hostile causes'];
