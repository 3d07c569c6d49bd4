// For a longer search: DAYBOOK_TEST_SYNC_RUNS=50 DAYBOOK_TEST_SYNC_SEED=2 npx vitest run convergence
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importSessions } from '../../../engine/sessions/import/import.js';
import { recoverIfIdle } from '../../../store/ledger/advance.js';
import { stats, verify } from '../../../store/queries/index.js';
import { parseSchema } from '../../../store/records/tables/schema.js';
import { TableService } from '../../../store/records/tables/service.js';
import { addColumn, createTable, renameColumn } from '../../../store/records/tables/structure.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World, writeFile } from '../../support/world.js';
import { Model, stem } from './model.js';
import { meet, member, team } from './team.js';

const RUNS = Number(process.env.DAYBOOK_TEST_SYNC_RUNS ?? 3);
const SEED = Number(process.env.DAYBOOK_TEST_SYNC_SEED ?? 1);
const NAMES = ['desk', 'laptop', 'server'];
const SCHEMA = 'columns: [{ name: title, type: string }, { name: a, type: int }, { name: b, type: int }]\n';

const rowsOf = async ({ ledger }) => (await new TableService(ledger).query('tasks')).rows;
const columnsOf = (clone) => parse(clone.git('show', 'HEAD:tables/tasks/schema.yaml')).columns;
const among = (items, choice) => items[choice % items.length];
const cellColumn = (clone, choice) =>
  among(
    columnsOf(clone).filter(({ name }) => name !== 'title'),
    choice,
  ).name;

/** Each takes the clone, a number unique to the step, and two random ones. */
const ACTIONS = {
  async insert({ clone, model, step }) {
    await new TableService(clone.ledger).insert('tasks', { title: `row ${step}` });
    model.inserted(`row ${step}`);
  },
  async edit({ clone, model, step, first, second }) {
    const [row, column] = [among((await rowsOf(clone)).slice(-4), first), cellColumn(clone, second)];
    if (!row) return;
    await new TableService(clone.ledger).update('tasks', { where: { id: row.id } }, { [column]: step });
    model.wrote(row.title, column, step);
  },
  /** Every clone writes the first cell of its oldest row, which short histories would seldom do by chance. */
  async editEverywhere({ clones, model, step }) {
    for (const [at, clone] of clones.entries()) {
      const [row] = await rowsOf(clone);
      if (!row) continue;
      const column = cellColumn(clone, 0);
      const value = 1000 * (at + 1) + step;
      await new TableService(clone.ledger).update('tasks', { where: { id: row.id } }, { [column]: value });
      model.wrote(row.title, column, value);
    }
  },
  async delete({ clone, model, first }) {
    const row = among((await rowsOf(clone)).slice(-4), first);
    if (!row) return;
    await new TableService(clone.ledger).delete('tasks', { where: { id: row.id } });
    model.deleted(row);
  },
  async rename({ clone, step, first }) {
    const column = cellColumn(clone, first);
    await renameColumn(clone.ledger, 'tasks', column, `${stem(column)}_${step}`);
  },
  async addColumn({ clone, model, step }) {
    await addColumn(clone.ledger, 'tasks', { name: `x${step}`, type: 'int' });
    model.columns.add(`x${step}`);
  },
  importRows({ w, clone, model, step }) {
    const titles = [`imported ${step} one`, `imported ${step} two`];
    w.daybook(['table', 'import', 'tasks', '-'], {
      ledger: clone.dir,
      input: ['title', ...titles].join('\n'),
    });
    for (const title of titles) model.inserted(title);
  },
  async importSession({ clone, model, first, second }) {
    const [id, prompts] = [`aaaaaaaa-0000-4000-8000-00000000000${first % 2}`, 1 + (second % 4)];
    const session = new ClaudeSession({ id });
    for (let turn = 0; turn < prompts; turn++) session.prompt(`Step ${turn} of ${id}`).answer('Done');
    await importSessions(clone.ledger, { paths: [session.write(`${clone.dir}-home`)] });
    model.sessions.set(id, Math.max(prompts, model.sessions.get(id) ?? 0));
  },
  /** Puts something in the way of sync, or takes it away. */
  async editByHand({ clone, step, first }) {
    if (first % 2) clone.save('README.md', `uncommitted ${step}\n`);
    else clone.commit({ 'README.md': `committed ${step}\n` });
  },
  sync: ({ clone }) => clone.sync(),
  syncTogether: ({ clones }) => Promise.all(clones.map((clone) => clone.sync())),
  /** `kill -9` of sync and its children, after any git command, or after one that moves a branch. */
  async syncAndDie({ w, clone, step, first, second }) {
    const calls = w.path(`calls-${step}`);
    const die = `[ $(wc -l < '${calls}') = ${first % 2 ? 3 + (second % 22) : -1} ]`;
    const dieAfter =
      first % 2 ? die : `case " $* " in *" ${first % 4 ? 'push' : 'update-ref'} "*) true;; *) false;; esac`;
    const script = `#!/bin/sh\necho >> '${calls}'\nPATH='${w.env.PATH}' git "$@"; status=$?\n${dieAfter} && kill -9 0\nexit $status\n`;
    fs.chmodSync(writeFile(w.path('dying/git'), script), 0o755);
    await w.start(['sync'], { ledger: clone.dir, env: { PATH: `${w.path('dying')}:${w.env.PATH}` } }).done;
    await recoverIfIdle(clone.ledger);
  },
};

const WEIGHTS = {
  insert: 4,
  edit: 6,
  editEverywhere: 3,
  delete: 2,
  editByHand: 2,
  importSession: 2,
  sync: 4,
  syncAndDie: 3,
};
const action = fc.oneof(
  ...Object.keys(ACTIONS).map((name) => ({ arbitrary: fc.constant(name), weight: WEIGHTS[name] ?? 1 })),
);

/** Every action once, so that no seed leaves one out, and then more, in any order and by any of the clones. */
function stepsOf(names, more) {
  const steps = [...Object.keys(ACTIONS), ...more].map((name) =>
    fc.tuple(fc.constant(name), fc.constantFrom(...names), fc.nat(999), fc.nat(999)),
  );
  return fc.tuple(...steps).chain((drawn) => fc.shuffledSubarray(drawn, { minLength: drawn.length }));
}

const history = fc
  .tuple(
    fc.shuffledSubarray(NAMES, { minLength: 2 }),
    fc.array(action, { minLength: 4, maxLength: 20, size: 'max' }),
  )
  .chain(([names, more]) => stepsOf(names, more).map((steps) => ({ names, steps })));

async function play({ names, steps }) {
  const w = new World();
  const members = await team(names, w);
  const clones = names.map((name) => members[name]);
  const remote = await member(w, 'remote.git');
  remote.git('config', 'receive.denyNonFastForwards', 'true');
  const model = new Model();
  await createTable(clones[0].ledger, 'tasks', parseSchema('schema.yaml', SCHEMA, 1));
  for (const step of [-2, -1]) await ACTIONS.insert({ clone: clones[0], model, step });
  for (const clone of clones) await clone.sync();
  const checkPushedIds = async () => {
    model.pushed((await rowsOf(remote)).map(({ title, id }) => [title, id]));
    model.pushed(columnsOf(remote).map(({ name, id }) => [stem(name), id]));
  };

  for (const [step, [name, who, first, second]] of steps.entries()) {
    await ACTIONS[name]({ w, clones, clone: members[who], model, step, first, second });
    if (name.startsWith('sync')) await checkPushedIds();
  }
  // Nothing overwrites this last conflict, so the rows show which side won it.
  await ACTIONS.editEverywhere({ clones, model, step: steps.length });
  for (const clone of clones) {
    clone.git('checkout', '--', '.');
    await clone.sync({ choices: new Map([['README.md', 'ours']]) });
  }
  await meet(...clones);

  await checkPushedIds();
  model.expectRows(await rowsOf(remote));
  expect(new Set(columnsOf(remote).map(({ name }) => stem(name)))).toEqual(model.columns);
  const prompts = [...model.sessions.values()].reduce((sum, count) => sum + count, 0);
  expect(await stats(remote.ledger, {})).toMatchObject({ sessions: model.sessions.size, prompts });
  expect(await verify(remote.ledger, {})).toMatchObject({ problems: [] });
  for (const clone of clones) {
    expect(await rowsOf(clone)).toEqual(await rowsOf(remote));
    w.expectSound(clone.dir);
  }
}

test.for(fc.sample(fc.noBias(history), { numRuns: RUNS, seed: SEED }))(
  `clones converge, and keep every write and every pushed id: seed ${SEED}, history %# of $names`,
  play,
);
