import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { exportTable, queryTable } from '../../../../store/queries/tables.js';
import { importRows } from '../../../../store/records/tables/import/import.js';
import { aToken, create, rowsOf, withTable } from './support.js';

const CLEAN = `name,qty,price,active,born,zip
Zoë,1200,1234.5,true,2026-03-14,01234
José,7,0.25,false,2026-04-03,98765
`;
const ROWS = [
  { id: 1, name: 'Zoë', qty: 1200, price: 1234.5, active: true, born: '2026-03-14T00:00:00Z', zip: '01234' },
  { id: 2, name: 'José', qty: 7, price: 0.25, active: false, born: '2026-04-03T00:00:00Z', zip: '98765' },
];
const SCHEMA = `columns: [{name: name}, {name: qty, type: int}, {name: price, type: float},
  {name: active, type: bool}, {name: born, type: timestamp}, {name: zip}]`;

const load = (ledger, slug, content, options = {}) => importRows(ledger, slug, Buffer.from(content), options);

test('a file gives the same rows however it was saved, in a new table and a declared one', async () => {
  const { ledger } = await withTable(null);
  const semicolons = CLEAN.replaceAll(',', ';');
  const spellings = [
    CLEAN,
    `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`,
    CLEAN.replaceAll('\n', '\r').normalize('NFD'),
    iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
    iconv.encode(CLEAN, 'utf-16be'),
    iconv.encode(CLEAN, 'windows-1252'),
    `sep=;\n${semicolons}`,
    semicolons.replace('1200;1234.5', '1.200;1.234,5').replace('0.25', '0,25'),
    semicolons.replace('1200;1234.5', '1\u00A0200;1\u00A0234,5').replace('0.25', '0,25'),
    CLEAN.replace('1200,1234.5', '"1,200","1,234.5"'),
    CLEAN.replace('2026-03-14', '14/03/2026').replace('2026-04-03', '03/04/2026'),
    CLEAN.replace('2026-03-14', '3/14/2026').replace('2026-04-03', '4/3/2026'),
    CLEAN.replace('2026-03-14', '14 Mar 2026').replace('2026-04-03', '03.04.2026'),
    CLEAN.replace('true', 'YES').replace('false', 'No'),
    CLEAN.replace('name,qty', ' NAME , Qty'),
    `Stock, March\n\n${CLEAN.replace('\nJ', '\n,,,,,\n \nJ')}\n\n`,
    `Stock,,,,,\n,,,,,\n${CLEAN}Total,1207,1234.75,,,\n`,
    CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll('\n', ',\n'),
    JSON.stringify(ROWS.map(({ id, ...cells }) => cells)),
    JSON.stringify({ rows: ROWS, count: 2 }, null, 2),
    ROWS.map((row) => JSON.stringify(row)).join('\r\n'),
  ];
  for (const [at, content] of spellings.entries()) {
    await create(ledger, `declared-${at}`, SCHEMA);
    for (const slug of [`new-${at}`, `declared-${at}`]) {
      await load(ledger, slug, content);
      expect(await rowsOf(ledger, slug), slug).toEqual(ROWS);
    }
  }
});

test.each([
  ['windows-1251', 'Мария Иванова'],
  ['shift_jis', '山田さくら'],
  ['gbk', '王小明在北京'],
])('a short file in %s is recognised', async (encoding, name) => {
  const { ledger } = await withTable(null);
  await load(ledger, 'people', iconv.encode(`name,age\n${name},3\n`, encoding));
  expect(await rowsOf(ledger, 'people')).toEqual([{ id: 1, name, age: 3 }]);
});

test('leading zeros, telephone numbers and long integers keep their digits', async () => {
  const { ledger } = await withTable(null);
  const csv = 'zip,phone,big,huge\n007,+4930123,9007199254740993,123456789012345678901234\n12,+4930124,5,1\n';
  await load(ledger, 'csv', csv);
  await load(ledger, 'json', '[{"big": 9007199254740993}, {"big": 5}]');
  expect(await rowsOf(ledger, 'csv')).toEqual([
    { id: 1, zip: '007', phone: '+4930123', big: '9007199254740993', huge: '123456789012345678901234' },
    { id: 2, zip: '12', phone: '+4930124', big: 5, huge: '1' },
  ]);
  expect((await rowsOf(ledger, 'json')).map(({ big }) => big)).toEqual(['9007199254740993', 5]);
});

test.each([
  ['day\n03/04/2026\n', '--date-order', { dateOrder: 'dmy' }, { day: '2026-04-03T00:00:00Z' }],
  ['a;n\nx;1.250\n', '--decimal', { decimal: 'comma' }, { a: 'x', n: 1250 }],
  ['a,n\nx,"1,250"\n', '--decimal', { decimal: 'comma' }, { a: 'x', n: 1.25 }],
  [iconv.encode('a\n김민수\n', 'cp949'), '--encoding', { encoding: 'cp949' }, { a: '김민수' }],
  ['1,2\n3,4\n', '--header-row', { headerRow: 1 }, { 1: 3, 2: 4 }],
])('an ambiguous file names the flag that settles it: %#', async (content, flag, options, row) => {
  const { ledger } = await withTable(null);
  await expect(load(ledger, 't', content)).rejects.toMatchObject({ fix: expect.stringContaining(flag) });
  await load(ledger, 't', content, options);
  expect(await rowsOf(ledger, 't')).toEqual([{ id: 1, ...row }]);
});

test.each([
  ['sku,qty\na,1\nb,many\n', 'Row 3, column "qty": "many" is not a whole number'],
  ['sku,qty\na,1\n,2\n', 'Row 3, column "sku": a value is required'],
  ['sku,qty\na,1\nb,2,3\n', 'Row 3 has 3 cells'],
  ['sku,qty\na,1\n"b,2\n', 'Row 3, column 1: a quote is opened'],
  ['sku,qyt\na,1\n', 'a column "qyt"'],
  [`sku,qty\na,1\n${aToken()},2\n`, 'Row 3, column "sku": the value looks like a credential'],
  ['{"sku":"a"}\n{"sku":\n', 'Row 2 is not a JSON object'],
  ['[\n{"sku":"a"}\n{"sku":"b"}]', 'Line 3 is not valid JSON'],
  ['id,sku\n1,a\n1,b\n', 'source_id'],
])('a bad row rejects the whole file: %j', async (content, message) => {
  const { ledger } = await withTable();
  const before = (await ledger.head()).commit;
  const error = await load(ledger, 'parts', content).catch((error) => error);
  expect(error.message).toContain(message);
  expect(error.message).not.toContain(aToken());
  expect((await ledger.head()).commit).toBe(before);
});

test('a row that the table has is never overwritten unasked', async () => {
  const { ledger } = await withTable('primary_key: sku\ncolumns: [{name: sku}, {name: qty, type: int}]');
  await load(ledger, 'parts', 'sku,qty\na,1\n');
  expect(await load(ledger, 'parts', 'sku,qty\na,1\nb,2\n')).toMatchObject({ inserted: 1, unchanged: 1 });
  await expect(load(ledger, 'parts', 'sku,qty\na,5\n')).rejects.toMatchObject({ fix: /--upsert/ });
  await expect(load(ledger, 'parts', 'id,sku\n1,c\n')).rejects.toMatchObject({ fix: /--append/ });
  await expect(load(ledger, 'parts', 'sku\nd\nd\n')).rejects.toThrow('row 2 also has sku "d"');
  await load(ledger, 'parts', 'sku,qty\na,5\n', { upsert: true });
  await load(ledger, 'parts', 'id,sku\n1,c\n', { append: true });
  expect(await rowsOf(ledger)).toEqual([
    { id: 1, sku: 'a', qty: 5 },
    { id: 2, sku: 'b', qty: 2 },
    { id: 3, sku: 'c', qty: null },
  ]);
});

describe('an export', () => {
  const TRICKY = [
    '=1+1',
    "'=x",
    '007',
    ' pad ',
    '',
    'true',
    '03/04/2026',
    'a,b;c',
    '"',
    'e\u0301',
    '[1]',
    '-',
    'x\r\ny',
  ];
  const text = fc.oneof(fc.constantFrom(...TRICKY), fc.string({ maxLength: 6 }));
  const row = fc.record({
    s: fc.option(text),
    i: fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String)),
    f: fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0)),
    b: fc.option(fc.boolean()),
    j: fc.option(fc.oneof(text, fc.integer(), fc.boolean(), fc.array(text, { maxLength: 2 }))),
  });
  const TYPES = `columns: [{name: s, default: none}, {name: i, type: int}, {name: f, type: float},
    {name: b, type: bool}, {name: j, type: json}]`;

  test.each(['csv', 'json', 'jsonl'])('as %s comes back as the same rows', async (format) => {
    const { ledger } = await withTable(TYPES);
    const rows = fc
      .sample(row, 400)
      .map((cells, at) => ({ id: 2 * at + 1, ...cells, created_at: null, updated_at: null }));
    await load(ledger, 'parts', JSON.stringify(rows));
    const { text } = await exportTable(ledger, { slug: 'parts', format });
    await create(ledger, 'copy', TYPES);
    await load(ledger, 'copy', text);
    const all = async (slug) => (await queryTable(ledger, { slug, limit: 5000 })).rows;
    expect((await all('parts')).map(({ s }) => s)).toEqual(rows.map(({ s }) => s));
    expect(await all('copy')).toEqual(await all('parts'));
    expect(await load(ledger, 'parts', text)).toMatchObject({ imported: 0, unchanged: rows.length });
  });

  test('holds no formula, and keeps text as text in a new table', async () => {
    const { ledger, tables } = await withTable();
    for (const sku of ['=cmd|x', '0012', '@a']) await tables.insert('parts', { sku, qty: -1 });
    const { text } = await exportTable(ledger, { slug: 'parts' });
    expect(text.split('\n').map((line) => line.split(',')[1])).toEqual([
      'sku',
      "'=cmd|x",
      "'0012",
      "'@a",
      undefined,
    ]);
    await load(ledger, 'copy', text);
    expect(await rowsOf(ledger, 'copy')).toEqual(await rowsOf(ledger));
  });
});
