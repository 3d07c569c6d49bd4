import assert from 'node:assert/strict';
import { writeFile } from '../support/scratch.js';
import { median, medianSeconds, seconds } from './support.js';

const SCHEMA = `columns:
  - { name: sku, indexed: true }
  - { name: title }
  - { name: qty, type: int }
  - { name: price, type: float }
  - { name: active, type: bool }
  - { name: added, type: timestamp }`;

export async function tableOf(bench, count) {
  const scratch = bench.scratch().init();
  const line = (n) =>
    `SKU-${n},"Part ${n}, size ${n % 12}",${n % 500},${(n % 9999) / 100},${n % 3 === 0},2026-03-${10 + (n % 20)}\n`;
  const file = writeFile(
    scratch.path('rows.csv'),
    `sku,title,qty,price,active,added\n${Array.from({ length: count }, (_, n) => line(n)).join('')}`,
  );
  scratch.daybook(['table', 'create', 'parts', '--schema', '-'], { input: SCHEMA });
  const importing = await seconds(() =>
    assert.equal(scratch.json(['table', 'import', 'parts', file]).inserted, count),
  );
  const query = () =>
    assert.equal(scratch.json(['table', 'query', 'parts', '--where', `sku=SKU-${count - 1}`]).count, 1);
  const insert = () => scratch.json(['table', 'insert', 'parts', 'sku=new', 'qty=1']);
  return { importing, indexing: await seconds(query), query, insert };
}

export default async (bench) => {
  const [small, large] = [await tableOf(bench, 1000), await tableOf(bench, 100_000)];
  bench.report('Import of 100,000 rows', large.importing, ' s', { atMost: 5 });
  bench.report('First query, which builds the index', large.indexing, ' s');
  const rounds = [];
  for (let round = 0; round < 11; round++)
    rounds.push([await seconds(small.insert), await seconds(large.insert)]);
  const [intoSmall, intoLarge] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  bench.report('One insert into 100,000 rows', intoLarge / intoSmall, 'x one into 1,000', {
    atMost: 1.5,
    note: `${intoLarge.toFixed(2)} s`,
  });
  const time = await medianSeconds(15, large.query);
  bench.report('An indexed query', time / (await bench.emptyNode()), 'x an empty Node start', {
    atMost: 3,
    note: `${time.toFixed(3)} s`,
  });
};
