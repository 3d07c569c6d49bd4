import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { readWithinLimit, bytesInAnswer } from '../../../../engine/server/mcp/fit.js';
import * as queries from '../../../../store/queries/index.js';
import { ledgerWith, sessionId } from '../../../support/history.js';
import { nested } from '../../../support/hostile.js';
import { githubToken } from '../../../support/made-up.js';
import { overStdio } from '../../../support/mcp.js';
import { Agent, Shop } from '../../../support/shop.js';
import { ClaudeSession } from '../../../support/transcripts.js';

const NO_GIT = { env: { PATH: '/nowhere' } };

async function connect(w, options = {}) {
  const client = await overStdio(w, options);
  onTestFinished(() => client.close());
  return client;
}

async function allPages(read) {
  const pages = [await read(undefined)];
  while (pages.at(-1).next_cursor) pages.push(await read(pages.at(-1).next_cursor));
  return pages;
}

function joined(pages) {
  if (!pages[0].parts) return pages[0];
  const root = {};
  for (const { path, value } of pages.flatMap(({ parts }) => parts)) {
    const steps = ['whole', ...path];
    const parent = steps
      .slice(0, -1)
      .reduce((at, step, depth) => (at[step] ??= typeof steps[depth + 1] === 'number' ? [] : {}), root);
    parent[steps.at(-1)] = Object.hasOwn(parent, steps.at(-1)) ? parent[steps.at(-1)] + value : value;
  }
  return root.whole;
}

test('with no git program, every query answers as the command line does, and new commits are seen', async () => {
  const edit = { file_path: '/home/dev/shop/src/cache.js', old_string: 'a', new_string: 'b' };
  const { w, add } = await ledgerWith(
    new ClaudeSession().prompt('Why is the pantry slow?').tool('Edit', edit).answer('It rereads.'),
  );
  w.commit({
    'workflows/hello/workflow.yaml':
      'name: Hello\ntriggers: [{type: manual}]\ngraph:\n  entry: say\n  nodes: [{id: say, type: end}]\n',
  });
  const { run_id } = w.json(['run', 'hello']);
  w.daybook(['table', 'import', 'jars', '-'], { input: 'name,count\nplum,1\n' });
  w.daybook(['table', 'update', 'jars', '--where', 'id=1', 'count=2']);
  w.git(w.ledger, 'gc', '-q');
  const head = w.git(w.ledger, 'rev-parse', 'HEAD');
  const mcp = await connect(w, NO_GIT);

  const [{ session: name, seq }] = (await mcp.call('search_sessions', { query: 'pantry' })).hits;
  expect((await mcp.call('read_session', { name, from_seq: seq + 2 })).entries).toEqual([
    { seq: 3, type: 'assistant', content: 'It rereads.' },
  ]);
  expect(await mcp.execute('stats', { by: 'model' })).toEqual(w.json(['stats', '--by', 'model']));
  expect(await mcp.execute('table_history', { slug: 'jars', id: 1 })).toEqual(
    w.json(['table', 'history', 'jars', '1']),
  );
  expect(
    (await mcp.execute('query_table', { slug: 'jars', at: `${head.slice(0, 8)}~1` })).rows,
  ).toMatchObject([{ count: 1 }]);
  for (const file of ['cache.js', 'src\\cache.js', '/elsewhere/src/cache.js'])
    expect((await mcp.execute('file_sessions', { file })).sessions).toMatchObject([
      { name, files: [{ path: 'src/cache.js', added: 1 }] },
    ]);
  expect((await mcp.execute('file_sessions', { file: 'ache.js' })).sessions).toEqual([]);

  const { operations } = await mcp.call('daybook_list');
  expect(operations).toHaveLength(Object.keys(queries).length + 2);
  const values = {
    name,
    slug: 'jars',
    query: 'pantry',
    file: 'cache.js',
    text: 'b',
    only: 'roots',
    by: 'day',
    split: 'model',
    hashes: [],
  };
  const failures = {};
  for (const { operation, inputs } of operations) {
    const id = /run/.test(operation) ? run_id : /table/.test(operation) ? 1 : 'hello';
    const required = inputs.split(', ').filter((input) => /\w$/.test(input));
    const { error } = await mcp.execute(
      operation,
      Object.fromEntries(required.map((input) => [input, { ...values, id, hash: 'none' }[input]])),
    );
    if (error) failures[operation] = error.code;
  }
  expect(failures).toEqual({
    get_status: 'no-git',
    show_checkpoint: 'unknown-checkpoint',
    show_conversation: 'unknown-conversation',
    show_turn: 'unknown-turn',
    why: 'usage',
  });

  const uris = (await mcp.listResources()).resources.map(({ uri }) => uri);
  expect(uris).toEqual([`daybook://sessions/${name}`, `daybook://runs/${run_id}`]);
  expect(JSON.parse((await mcp.readResource({ uri: uris[1] })).contents[0].text)).toMatchObject({
    status: 'success',
    next_uri: null,
  });
  await expect(mcp.readResource({ uri: 'daybook://sessions/none' })).rejects.toMatchObject({ code: -32002 });
  expect(w.git(w.ledger, 'rev-parse', 'HEAD')).toBe(head);
  w.expectSound();

  await add(new ClaudeSession({ id: sessionId(2) }).prompt('Stock the pantry').answer('Done.'));
  w.git(w.ledger, 'gc', '-q', '--prune=now');
  expect((await mcp.call('search_sessions', { query: 'pantry' })).hits).toHaveLength(2);
});

test('long answers fit the limit, and their pages add up to the whole', async () => {
  const long = '"é😀\\\n'.repeat(20_000).trim();
  const session = new ClaudeSession().prompt(long).tool('Bash', { command: 'make' }, 'x'.repeat(70_000));
  for (let turn = 0; turn < 150; turn++)
    session.prompt(`Marmalade ${turn} ${'and more '.repeat(30)}`).answer('Yes.');
  const { w } = await ledgerWith(session);
  const mcp = await connect(w);
  const name = session.id;

  const entries = (
    await allPages((cursor) => mcp.call('read_session', { name, cursor, full: !cursor }))
  ).flatMap((page) => page.entries);
  const textOf = (wanted) =>
    entries
      .filter(({ seq }) => seq === wanted)
      .map(({ content }) => content)
      .join('');
  expect([textOf(1), textOf(2), new Set(entries.map(({ seq }) => seq)).size]).toEqual([
    long,
    `make\n→ ${'x'.repeat(70_000)}`,
    302,
  ]);
  expect((await mcp.call('read_session', { name, from_seq: 2 })).entries[0].content).toContain(
    '70000 characters with full: true',
  );

  const hits = (
    await allPages((cursor) => mcp.call('search_sessions', { query: 'marmalade', limit: 5000, cursor }))
  ).flatMap((page) => page.hits);
  expect(hits).toEqual(w.json(['search', 'marmalade', '--limit', '5000']).hits);
  expect(joined(await allPages((cursor) => mcp.execute('show_session', { name }, cursor)))).toEqual(
    w.json(['session', 'show', name]),
  );
  expect(Math.max(...mcp.sizes)).toBeLessThanOrEqual(50_000);
});

test('any value survives being cut into parts', () => {
  const long = fc
    .tuple(fc.string({ unit: 'grapheme', minLength: 1 }), fc.nat(3000))
    .map(([text, times]) => text.repeat(times));
  const key = fc.constantFrom('a', 'b', '0', 'é');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      long,
      fc.integer(),
      fc.constant(null),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(key, tie('value'), { noNullPrototype: true }),
    ),
  }));
  return fc.assert(
    fc.asyncProperty(value, async (given) => {
      const pages = await allPages((cursor) => readWithinLimit(async () => ({ given }), { cursor }, false));
      expect(joined(pages)).toEqual({ given });
      expect(Math.max(...pages.map(bytesInAnswer))).toBeLessThan(49_500);
    }),
    { numRuns: 40 },
  );
});

test('a mistake is explained, and the audit trail has every call but no secret', async () => {
  const { w } = await ledgerWith();
  const mcp = await connect(w);
  expect((await mcp.execute('list_sesions')).error.fix).toContain('"list_sessions"');
  expect((await mcp.execute('stats', { projct: 'shop' })).error.fix).toContain('"project"');
  expect((await mcp.execute('stats', {}, 'part.nonsense')).error.code).toBe('usage');
  expect(
    (await mcp.call('daybook_search', { query: 'which sessions changed a file' })).operations[0],
  ).toMatchObject({ operation: 'file_sessions', input_schema: { required: ['file'] } });
  await mcp.call('search_sessions', { query: githubToken(), project: null });
  const { calls } = w.json(['mcp', 'audit']);
  expect(calls.map(({ operation, outcome }) => `${operation} ${outcome}`)).toEqual([
    'search_sessions ok',
    'daybook_search ok',
    'stats error',
    'stats error',
    'list_sesions error',
  ]);
  expect(calls[0]).toMatchObject({
    user: '(owner)',
    via: 'test',
    address: 'stdio',
    input: expect.stringContaining('REDACTED'),
  });
});

test('why is exact beside the code, and goes by the text of a line elsewhere', async () => {
  const shop = new Shop().enable();
  new Agent(shop).turn('Add the total', 'echo "the total" >> cart.txt').end();
  shop.sh('git commit -qam Total');
  const expected = shop.here('why', 'cart.txt:2');
  const input = { file: 'cart.txt', line: 2, text: '  the total' };
  expect(await (await connect(shop, { cwd: shop.code })).execute('why', input)).toEqual(expected);
  const far = await connect(shop, NO_GIT);
  const { commit, session } = expected;
  expect(await far.execute('why', input)).toMatchObject({
    inferred: true,
    origins: [{ commit, session, author: 'agent', prompt: 'Add the total' }],
  });
  expect((await far.execute('why', { commit })).turns).toMatchObject([{ session }]);
  expect((await far.execute('file_sessions', { file: 'cart.txt' })).sessions).toMatchObject([
    { name: session, files: [{ path: 'cart.txt', added: 1, removed: 0 }] },
  ]);
});

test('an input that nests too deep is refused, and the next call is answered', async () => {
  const { w } = await ledgerWith(new ClaudeSession().prompt('Hello.').answer('Hello.'));
  const client = await connect(w);
  const { error } = await client.execute('list_sessions', JSON.parse(nested(1000)));
  expect(error.message).toBe('The input nests more than 64 levels, which is the limit.');
  expect((await client.execute('list_sessions')).sessions).toHaveLength(1);
});
