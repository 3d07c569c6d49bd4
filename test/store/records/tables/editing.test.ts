import fs from 'node:fs';
import { expect, test } from 'vitest';
import { rowsOf, withTable } from './support.js';

const PAGE = 'ledger/tables/parts/rows/0000.jsonl';

async function withRows() {
  const table = await withTable();
  for (const [sku, qty] of [
    ['bolt', 10],
    ['Nut', 9],
    ['', null],
  ])
    await table.tables.insert('parts', { sku, qty });
  return table;
}

test.each([
  ['qty', 'equals', '9', [2]],
  ['qty', 'not_equals', 9, [1]],
  ['qty', 'gt', 9, [1]],
  ['qty', 'gte', 9, [1, 2]],
  ['qty', 'lt', 10, [2]],
  ['qty', 'lte', 10, [1, 2]],
  ['sku', 'contains', 'nU', [2]],
  ['qty', 'in', [10, 11], [1]],
  ['sku', 'is_empty', null, [3]],
  ['qty', 'is_not_empty', null, [1, 2]],
])('%s %s %j', async (column, op, value, ids) => {
  const { ledger } = await withRows();
  expect(
    (await rowsOf(ledger, 'parts', { conditions: [{ column, op, value }] })).map(({ id }) => id),
  ).toEqual(ids);
});

test("a rename touches no row, a dropped column's id is not reused, and the past can be read", async () => {
  const { w } = await withRows();
  const before = w.git(w.ledger, 'rev-parse', 'HEAD');
  w.daybook(['table', 'column', 'rename', 'parts', 'qty', 'stock']);
  expect(w.git(w.ledger, 'diff', '--name-only', before)).toBe('tables/parts/schema.yaml');
  w.daybook(['table', 'update', 'parts', '--where', 'sku=bolt', 'stock=4']);
  w.daybook(['table', 'column', 'drop', 'parts', 'bin'], { status: 2 });
  w.daybook(['table', 'column', 'drop', 'parts', 'bin', '--yes']);
  w.daybook(['table', 'column', 'add', 'parts', 'bin']);
  expect(w.json(['table', 'show', 'parts']).columns.map(({ id }) => id)).toEqual(['c1', 'c2', 'c4']);
  expect(fs.readFileSync(w.path('ledger/tables/parts/schema.yaml'), 'utf8')).toContain('# on the shelf');
  expect(
    w.json(['table', 'query', 'parts', '--at', before, '--order', 'qty:desc', '--limit', '1']),
  ).toMatchObject({ count: 3, rows: [{ qty: 10, bin: 'unsorted' }] });
  expect(w.json(['table', 'history', 'parts', '1']).history).toContainEqual(
    expect.objectContaining({ action: 'update', changes: [{ column: 'stock', from: 10, to: 4 }] }),
  );
});

test('a valid edit by hand is picked up, and gets its id with the next write', async () => {
  const { w, ledger, tables } = await withRows();
  fs.appendFileSync(w.path(PAGE), '{"sku": "washer", "qty": "3"}\r\n');
  expect((await rowsOf(ledger)).at(-1)).toEqual({ id: 4, sku: 'washer', qty: 3, bin: 'unsorted' });
  await expect(tables.insert('parts', { sku: 'pin' })).rejects.toMatchObject({ code: 'edit-in-the-way' });
  w.commit({});
  expect((await tables.insert('parts', { sku: 'pin' })).id).toBe(5);
  expect(w.json(['verify']).problems).toEqual([]);
});

test('an invalid edit is reported with its file and line, and never overwritten', async () => {
  const { w } = await withRows();
  const edited = fs.readFileSync(w.path(PAGE), 'utf8').replace('"c2":9', '"c2":"nine"');
  w.commit({ 'tables/parts/rows/0000.jsonl': edited });
  expect(w.json(['verify'], { status: 1 }).problems).toMatchObject([
    { path: 'tables/parts/rows/0000.jsonl', line: 2 },
  ]);
  for (const command of [
    ['query', 'parts'],
    ['insert', 'parts', 'sku=pin'],
  ]) {
    expect(w.error(['table', ...command]).message).toContain('rows/0000.jsonl:2');
  }
  expect(fs.readFileSync(w.path(PAGE), 'utf8')).toBe(edited);
});
