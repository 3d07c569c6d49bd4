import { expect, test } from 'vitest';
import { ClaudeSession } from '../support/transcripts.js';
import { end, Workshop } from '../support/workflows.js';

test("a table's flags reach its file, columns and rows", () => {
  const w = new Workshop().init();
  const table = (line, options) => w.json(['table', ...line.split(' ')], options);
  table('import stock - --delimiter | --skip-row 3 --null n/a', {
    input: 'name|count\npen|3\nsubtotal|many\nink|n/a\n',
  });
  table('import stock - --ignore-unknown', { input: 'name,count,shelf\npad,5,top\n' });
  table('column add stock state --enum new,used --default new --required --indexed');
  table('column add stock price --type float');
  expect(table('upsert stock name=ink price=1.5 --key name')).toMatchObject({ action: 'update', id: 2 });
  w.daybook(['table', 'insert', 'stock', 'name=cap', 'state=lost'], { status: 1 });

  const first = table('query stock --offset 1 --limit 1 --order id --origin');
  expect(first).toMatchObject({
    count: 3,
    rows: [{ name: 'ink', count: null, state: 'new', price: 1.5, uid: expect.any(String) }],
  });
  const rest = table(`query stock --order id --cursor ${first.next_cursor}`);
  expect(rest.rows).toMatchObject([{ name: 'pad', count: 5 }]);
});

test('sessions are chosen by model, and by the day in a zone', () => {
  const w = new Workshop().init();
  const model = 'claude-haiku-4-5-20251001';
  new ClaudeSession({ id: 'early' }).prompt('Kettle one').answer('Done.').write(w.home);
  new ClaudeSession({ id: 'late', model, start: '2026-03-02T20:00:00Z' })
    .prompt('Kettle two')
    .answer('Done.')
    .write(w.home);
  w.daybook(['import']);
  const titles = (...flags) => w.json(['session', 'list', ...flags]).sessions.map(({ title }) => title);
  expect(titles('--model', model)).toEqual(['Kettle two']);
  expect(titles('--until', '2026-03-02')).toEqual(['Kettle two', 'Kettle one']);
  expect(titles('--until', '2026-03-02', '--timezone', 'Asia/Tokyo')).toEqual(['Kettle one']);
});

test('runs are chosen by workflow', () => {
  const w = new Workshop().init();
  for (const id of ['one', 'two']) w.define(id, [end('done')]).run(id);
  expect(w.json(['runs', 'list', '--workflow', 'one']).runs).toMatchObject([{ workflow_id: 'one' }]);
});
