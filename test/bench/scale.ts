// The same work at one size and at ten times that.
import assert from 'node:assert/strict';
import { ledgerOfSteps, timeDaybook } from './runs.js';
import { watch } from './sessions.js';
import { importOneMore } from './site.js';
import { medianSeconds, seconds } from './support.js';
import { tableOf } from './tables.js';

const [SINGLE, BULK] = [2, 12];

const timed = (goal, value) => ({ goal, value, unit: 's' });
const warm = async (work) => timed(SINGLE, await medianSeconds(5, work));

function storageOf(scratch, what) {
  const counts = scratch.git(scratch.ledger, 'count-objects', '-v');
  const count = (name) => Number(new RegExp(`^${name}: (\\d+)`, 'm').exec(counts)[1]);
  return {
    [`Git's objects for the ${what}`]: { value: (count('size') + count('size-pack')) / 1024, unit: 'MB' },
    [`Loose objects after the ${what}`]: { value: count('count'), unit: 'objects' },
  };
}

async function sessions(bench, times) {
  const { home, truth } = bench.history(bench.sessions * times);
  const scratch = bench.scratch().init();
  const imported = await watch(scratch, ['import'], { HOME: home });
  const stats = () => assert.equal(scratch.json(['stats']).prompts, truth.prompts);
  const search = () => assert.equal(scratch.json(['search', truth.needle.word]).hits.length, 1);
  const build = ['build', '--out', scratch.path('site'), '--no-search'];
  const figures = {
    'First import': timed(BULK, imported.time),
    'Its peak memory': { value: imported.peak, unit: 'MB' },
    ...storageOf(scratch, 'sessions'),
    'First stats': timed(BULK, await seconds(stats)),
    stats: await warm(stats),
    'session list': await warm(() => scratch.json(['session', 'list'])),
    'First search': timed(BULK, await seconds(search)),
    search: await warm(search),
  };
  const built = await watch(scratch, build);
  const later = [];
  for (let round = 0; round < 3; round++)
    later.push([
      await seconds(() => importOneMore(scratch, round)),
      await seconds(() => scratch.json(build)),
    ]);
  const middle = (side) => later.map((pair) => pair[side]).sort((a, b) => a - b)[1];
  await scratch.close();
  return {
    ...figures,
    'A full build': timed(BULK, built.time),
    "The build's peak memory": { value: built.peak, unit: 'MB' },
    'One more session': timed(SINGLE, middle(0)),
    'The build after it': timed(SINGLE, middle(1)),
  };
}

async function runs(bench, times) {
  const scratch = ledgerOfSteps(bench);
  const making = await timeDaybook(scratch, 10_000 * times);
  const list = () => assert.equal(scratch.json(['runs', 'list']).runs.length, 50);
  return {
    'Making the runs': timed(BULK, making),
    ...storageOf(scratch, 'runs'),
    'First runs list': timed(BULK, await seconds(list)),
    'runs list': await warm(list),
    'One more run': await warm(() => scratch.json(['run', 'steps', 'n=1'])),
  };
}

async function rows(bench, times) {
  // Room is left under a table's limit for the inserts.
  const { importing, indexing, query, insert } = await tableOf(bench, 100_000 * times - 10);
  return {
    'Importing the rows': timed(BULK, importing),
    'First table query': timed(BULK, indexing),
    'table query': await warm(query),
    'One more row': await warm(insert),
  };
}

export default async (bench) => {
  for (const measure of [rows, sessions, runs]) {
    const [small, large] = [await measure(bench, 1), await measure(bench, 10)];
    for (const [name, { value, goal, unit }] of Object.entries(large)) {
      const note = `${[small[name].value, value].map((each) => Number(each.toPrecision(3))).join(' and ')} ${unit}`;
      bench.report(`${name}, at ten times the size`, value / (small[name].value || 1), 'x', {
        atMost: goal,
        note,
      });
    }
  }
};
