import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { search } from '../../../store/queries/search.js';
import { showSession } from '../../../store/queries/session.js';
import { ledgerWith, sessionId } from '../../support/history.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World } from '../../support/world.js';

let ledger;

beforeAll(async () => {
  const w = new World({ lasting: true }).init();
  const session = new ClaudeSession({ id: sessionId(1) })
    .prompt('Rename parseInvoiceXMLTotal for the Café menu')
    .tool('Bash', { command: 'grep -r max_retry_count --include=*.cpp' }, 'onlyinoutput')
    .tool('Read', { file_path: '/home/dev/shop/src/tax-rules.ts' })
    .answer('価格は日本語で表示されます. Use x => y in C++, Привет.')
    .answer(`${'Filler words. '.repeat(40)}Plain c is a language, and the menu is long.`);
  session.write(w.home);
  session.fork(sessionId(2)).prompt('A forked menu').write(w.home);
  new ClaudeSession({ id: sessionId(3), cwd: '/home/dev/api' }).prompt('Other menu').write(w.home);
  w.daybook(['import']);
  ledger = await w.open();
  return () => w.close();
});

const seqs = async (query, more = {}) =>
  (await search(ledger, { query, ...more })).hits.map(({ seq }) => seq);

test.each([
  ['parseInvoiceXMLTotal', [1]],
  ['invoice total', [1]],
  ['cafe', [1]],
  ['CAFE\u0301', [1]],
  ['max_retry_count', [2]],
  ['--include=*.cpp', [2]],
  ['src/tax-rules.ts', [3]],
  ['日本', [4]],
  ['привет', [4]],
  ['=>', [4]],
  ['c++', [4, 5]],
  ['"menu cafe"', []],
  ['本日', []],
  ['onlyinoutput', []],
  ['cafe OR nothing', []],
])('%s finds entries %o, once although a fork copied them', async (query, expected) => {
  expect(await seqs(query)).toEqual(expected);
});

test('a hit shows the words around it and leads to its entry', async () => {
  const [hit] = (await search(ledger, { query: 'language' })).hits;
  expect(hit.snippet).toMatch(/^….* Plain c is a language, and the menu is long\.$/);
  const { entries } = await showSession(ledger, { name: hit.session });
  expect(entries[hit.seq - 1].id).toBe(hit.entry);
});

test('hits are ranked, filtered and paged', async () => {
  const all = await seqs('menu');
  expect([all.length, all.at(-1)]).toEqual([4, 5]);
  expect(await seqs('menu', { project: 'api' })).toEqual([1]);
  expect(await seqs('menu', { project: 'shop' })).toHaveLength(3);
  const { next_cursor } = await search(ledger, { query: 'menu', limit: 3 });
  expect(await seqs('menu', { cursor: next_cursor })).toEqual([5]);
});

test('whole words come before longer ones, and pages of any size give the same hits', async () => {
  const session = new ClaudeSession().prompt('username');
  for (let n = 0; n < 40; n++) session.answer(`${n % 4 ? 'user' : 'users'} ${'and more '.repeat(n % 3)}`);
  const { ledger } = await ledgerWith(session);
  const { hits } = await search(ledger, { query: 'user' });
  expect(hits.map(({ snippet }) => /^user\b/.test(snippet))).toEqual(
    Array.from({ length: 41 }, (_, at) => at < 30),
  );
  for (const limit of [1, 2, 7]) {
    const paged = [];
    for (let cursor; cursor !== null;) {
      const page = await search(ledger, { query: 'user', limit, cursor });
      paged.push(...page.hits);
      cursor = page.next_cursor;
    }
    expect(paged).toEqual(hits);
  }
});

test('any punctuation is text', async () => {
  const pieces = fc.constantFrom(...'"\'*^:()-+{}\\%_,.\0\ud800é日 ', 'NEAR', 'AND', 'text:', 'menu');
  await fc.assert(
    fc.asyncProperty(fc.array(pieces), async (parts) => {
      expect(await seqs(`${parts.join('')} absentword`)).toEqual([]);
    }),
  );
});

test('the index follows a session that grows', async () => {
  const session = new ClaudeSession().prompt('First apple');
  const { ledger, add } = await ledgerWith(session);
  expect((await search(ledger, { query: 'apple' })).hits).toHaveLength(1);
  await add(session.prompt('Second apple'));
  expect((await search(ledger, { query: 'apple' })).hits).toHaveLength(2);
});
