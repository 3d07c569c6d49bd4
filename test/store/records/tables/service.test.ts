import fs from 'node:fs';
import { expect, test } from 'vitest';
import { MB } from '../../../../store/base/limits.js';
import { queryTable, tableHistory } from '../../../../store/queries/tables.js';
import { TableService } from '../../../../store/records/tables/service.js';
import { aToken, PARTS, rowsOf, withTable } from './support.js';

const actor = (node, workflow = 'restock') => ({ workflow, run: 'run-1', node });
const commits = (w) => Number(w.git(w.ledger, 'rev-list', '--count', 'HEAD'));

test('an insert converts text, applies defaults and never reuses an id', async () => {
  const { w, ledger, tables } = await withTable();
  expect(await tables.insert('parts', { id: 9, sku: 'bolt', qty: '12' })).toEqual({
    id: 1,
    row: { sku: 'bolt', qty: 12, bin: 'unsorted' },
  });
  await tables.insert('parts', { sku: 'nut' });
  expect(await tables.delete('parts', { where: { id: '2' } })).toEqual({ deleted_count: 1 });
  await tables.insert('parts', { sku: '007', qty: '9007199254740993', bin: null });
  expect(await rowsOf(ledger)).toEqual([
    { id: 1, sku: 'bolt', qty: 12, bin: 'unsorted' },
    { id: 3, sku: '007', qty: '9007199254740993', bin: null },
  ]);
  w.expectSound();
});

test('a row that breaks the schema is refused, naming the column', async () => {
  const { w, tables } = await withTable();
  const before = commits(w);
  await expect(tables.insert('parts', { qty: 1 })).rejects.toThrow('column "sku": a value is required');
  await expect(tables.insert('parts', { sku: 'a', qty: '1.5' })).rejects.toThrow(
    '"1.5" is not a whole number',
  );
  await expect(tables.insert('parts', { sku: 'a', qyt: 1 })).rejects.toMatchObject({
    code: 'unknown-column',
    fix: expect.stringContaining('"qty"'),
  });
  await expect(tables.insert('parts', { sku: 'x'.repeat(MB) })).rejects.toMatchObject({
    code: 'row-too-large',
  });
  await expect(tables.insert('part', {})).rejects.toMatchObject({ code: 'unknown-table' });
  await expect(tables.update('parts', {}, { id: 4 })).rejects.toMatchObject({ code: 'system-column' });
  expect(commits(w)).toBe(before);
});

test('a lax table keeps undeclared cells, which can be queried and be a key', async () => {
  const { ledger, tables } = await withTable(`mode: extensible\n${PARTS}`);
  await tables.upsert('parts', { sku: 'a' }, { constructor: 5 });
  await tables.insert('parts', { sku: 'b' });
  expect(await tables.upsert('parts', { qty: 2 }, { constructor: '5' })).toMatchObject({
    action: 'update',
    id: 1,
  });
  expect((await rowsOf(ledger)).map((row) => row.constructor)).toEqual([5, null]);
  await expect(tables.insert('parts', { sku: 'c', c1: 'x' })).rejects.toMatchObject({
    code: 'invalid-column',
  });
});

test('an upsert selects by id, else by key, else by the primary key', async () => {
  const { ledger, tables } = await withTable(`primary_key: [sku]\n${PARTS}`);
  const actionOf = async (...args) => (await tables.upsert('parts', ...args)).action;
  expect(await actionOf({ sku: 'bolt', bin: 'A' })).toBe('insert');
  expect(await actionOf({ sku: 'bolt', qty: 2 })).toBe('update');
  expect(await actionOf({ id: '1', qty: 3 }, { bin: 'none' })).toBe('update');
  expect(await actionOf({ sku: 'nut' }, { bin: 'B' })).toBe('insert');
  expect(await actionOf({ qty: 7 }, { bin: 'B' })).toBe('update');
  expect(await actionOf({ id: 2500, sku: 'pin' })).toBe('insert');
  expect(await rowsOf(ledger)).toEqual([
    { id: 1, sku: 'bolt', qty: 3, bin: 'A' },
    { id: 2, sku: 'nut', qty: 7, bin: 'B' },
    { id: 2500, sku: 'pin', qty: null, bin: 'unsorted' },
  ]);
  await expect(tables.insert('parts', { sku: 'pin' })).rejects.toMatchObject({ code: 'duplicate-key' });
  await expect(tables.update('parts', { where: { id: 1 } }, { sku: 'nut' })).rejects.toMatchObject({
    code: 'duplicate-key',
  });
  expect((await tables.insert('parts', { sku: 'clip' })).id).toBe(2501);
});

test('a credential is refused and never repeated, unless the column allows secrets', async () => {
  const { tables } = await withTable(
    `${PARTS}  - { name: data, type: json }\n  - { name: vault, allow_secrets: true }\n`,
  );
  for (const cells of [{ bin: `key ${aToken()}` }, { qty: aToken() }, { data: { deep: [aToken()] } }]) {
    const error = await tables.insert('parts', { sku: 'a', ...cells }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'credential-in-cell', data: { column: Object.keys(cells)[0] } });
    expect(JSON.stringify(error)).not.toContain(aToken());
  }
  await tables.insert('parts', { sku: 'a', vault: aToken() });
  expect((await tables.get('parts', { sku: 'a' })).vault).toBe(aToken());
});

test('a write that is repeated under one run and node changes nothing and gives the first result', async () => {
  const { w, ledger, tables } = await withTable();
  const as = (node) => new TableService(ledger, actor(node));
  const large = { sku: 'x'.repeat(10_000) };
  const writes = [
    () => as('add').upsert('parts', { qty: Math.floor(Math.random() * 1e9) }, { sku: 'bolt' }),
    () => as('add large').insert('parts', large),
    () => as('purge').delete('parts', { where: { sku: 'bolt' } }),
  ];
  const results = [];
  for (const write of writes) results.push(await write());
  await tables.insert('parts', { sku: 'bolt' });
  const before = commits(w);
  for (const [at, write] of writes.entries()) expect(await write()).toEqual(results[at]);
  expect(commits(w)).toBe(before);
  const { history } = await tableHistory(ledger, { slug: 'parts', id: 1 });
  expect(history.map(({ action, run }) => [action, run])).toEqual([
    ['delete', 'run-1'],
    ['insert', 'run-1'],
  ]);
});

test('access limits which workflows write, and which rows they see', async () => {
  const { ledger, tables } = await withTable(
    `access: { workflows: [restock, audit], row_filter: by_creator }\n${PARTS}`,
  );
  const as = (workflow, node) => new TableService(ledger, actor(node, workflow));
  await tables.insert('parts', { sku: 'by hand' });
  await as('restock', 'a').insert('parts', { sku: 'bolt' });
  await expect(as('other', 'b').insert('parts', { sku: 'x' })).rejects.toMatchObject({
    code: 'table-access-denied',
  });
  expect([
    await as('restock').count('parts'),
    await as('audit').exists('parts'),
    await tables.count('parts'),
  ]).toEqual([1, false, 2]);
  expect(await as('audit', 'c').delete('parts')).toEqual({ deleted_count: 0 });
  await expect(as('audit', 'd').upsert('parts', { id: 2, sku: 'taken' })).rejects.toMatchObject({
    code: 'duplicate-key',
  });
  const { rows } = await queryTable(ledger, { slug: 'parts', origin: true });
  expect(rows.map((row) => row.created_by)).toEqual([expect.stringContaining('@'), 'restock']);
});

test('writers at once lose no row, and readers meanwhile see no half-written table', async () => {
  const { w, tables } = await withTable();
  const reader = new TableService(await w.open());
  let writing = true;
  const writes = Promise.all(
    Array.from({ length: 6 }, (_, n) => tables.insert('parts', { sku: `s${n}` })),
  ).finally(() => (writing = false));
  const counts = [];
  while (writing) counts.push(await reader.count('parts'));
  expect((await writes).map(({ id }) => id).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  expect(counts).toEqual(counts.toSorted((a, b) => a - b));
});

test('a page of large rows continues in parts, and shrinks back', async () => {
  const { w, tables } = await withTable();
  for (let n = 0; n < 5; n++) await tables.insert('parts', { sku: 'x '.repeat(500_000), qty: n });
  const files = () => fs.readdirSync(w.path('ledger/tables/parts/rows'));
  expect(files()).toEqual(['0000.002.jsonl', '0000.jsonl']);
  expect((await tables.get('parts', { qty: 4 })).id).toBe(5);
  await tables.delete('parts', { conditions: [{ column: 'qty', op: 'lt', value: 2 }] });
  expect([files(), await tables.count('parts')]).toEqual([['0000.jsonl'], 3]);
});
