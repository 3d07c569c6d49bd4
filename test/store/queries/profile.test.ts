import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeHistories } from '../../../engine/demo/history.js';
import { importSessions } from '../../../engine/sessions/import/import.js';
import { AS_MARKDOWN, digestIn } from '../../../store/queries/exports/digest.js';
import { digest, profile, showSession, stats } from '../../../store/queries/index.js';
import { subjectOf } from '../../../store/records/sessions/profile/subjects.js';
import { FINDING_KINDS } from '../../../store/records/sessions/profile/types.js';
import { ledgerWith, sessionId } from '../../support/history.js';
import { scratchFile } from '../../support/reading.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { SAMPLES } from '../transcripts/samples.js';

// Sonnet's rates, in dollars for a million tokens.
const READ = 0.3 / 1e6;
const WRITE = 3.75 / 1e6;
const sent = (read, write, output = 0) => ({
  usage: {
    input_tokens: 0,
    cache_read_input_tokens: read,
    cache_creation_input_tokens: write,
    output_tokens: output,
  },
});
const sum = (rows) => rows.reduce((total, { cost_usd }) => total + cost_usd, 0);
const causesOf = ({ causes }) => Object.fromEntries(causes.map(({ cause, cost_usd }) => [cause, cost_usd]));
const LOG = 'a line of the log\n'.repeat(8000);
const readLog = (session, usage) =>
  session.tool('Read', { file_path: '/home/dev/shop/huge.log' }, LOG, usage);

test('a large read is charged for entering and for every later call, and a pause for its rebuild', async () => {
  const session = readLog(new ClaudeSession().prompt('Find the fault.'), sent(0, 10_000));
  session.tool('Bash', { command: 'ls' }, '', sent(10_000, 40_000)).answer('Found.', sent(50_000, 0));
  session.clock += 86_400_000;
  session.prompt('Go on.').answer('Done.', sent(0, 50_000, 1000));
  const { ledger } = await ledgerWith(session);

  const found = await profile(ledger, { session: session.id });
  expect(causesOf(found)).toMatchObject({
    output: 0.015,
    cache_rebuild: expect.closeTo(50_000 * (WRITE - READ), 4),
    base: expect.closeTo(10_000 * (WRITE + 3 * READ), 3),
    tool_results: expect.closeTo(40_000 * (WRITE + 2 * READ), 3),
  });
  expect(found.items[0]).toMatchObject({ kind: 'file', name: 'huge.log', uses: 1, example: { seq: 2 } });
  expect(found.findings).toMatchObject([
    { kind: 'large_output', count: 1 },
    { kind: 'cache_rebuild', examples: [{ seq: 5, detail: '50.0k tokens written again after 1d 0h' }] },
  ]);
  expect(found.context.map(({ tokens, rebuilt_tokens }) => [tokens, rebuilt_tokens])).toEqual([
    [10_000, 0],
    [50_000, 0],
    [50_000, 0],
    [50_000, 50_000],
  ]);
  // The second day paid only for carrying the file.
  const { items } = await profile(ledger, { since: '2026-03-03', timezone: 'UTC' });
  expect(items[0]).toMatchObject({ name: 'huge.log', uses: 0, cost_usd: expect.closeTo(40_000 * READ, 3) });
});

test('a compaction ends the charges for what it dropped, and reading that again is no finding', async () => {
  const session = readLog(new ClaudeSession().prompt('Look.'), sent(0, 10_000)).answer(
    'Seen.',
    sent(10_000, 40_000),
  );
  readLog(session.prompt('So far: a log.', { isCompactSummary: true }), sent(10_000, 30));
  readLog(session, sent(10_030, 40_000)).answer('Seen.', sent(50_030, 40_000));
  const found = await profile((await ledgerWith(session)).ledger, { session: session.id });
  expect(found.items[0].cost_usd).toBeCloseTo(40_000 * (3 * WRITE + READ), 2);
  expect(causesOf(found).cache_rebuild).toBe(0);
  expect(found.context.map(({ compacted }) => compacted)).toEqual([false, false, true, false, false]);
  expect(found.findings.find(({ kind }) => kind === 'repeated_read').examples).toMatchObject([{ seq: 6 }]);
});

test('the history that a transcript lacks is not taken for a heavy base', async () => {
  const begun = (id, fields = {}) =>
    new ClaudeSession({ id: sessionId(id) }).prompt('Go.', fields).answer('Done.', sent(0, 90_000));
  const found = await profile((await ledgerWith(begun(1), begun(2, { parentUuid: 'elsewhere' }))).ledger, {});
  expect(found.findings).toMatchObject([
    { kind: 'heavy_base', count: 1, cost_usd: expect.closeTo(70_000 * WRITE, 3) },
  ]);
  expect(causesOf(found).other).toBeCloseTo(90_000 * WRITE, 3);
});

test('one error in a row is a loop, and in three sessions it is common', async () => {
  const sessions = [3, 1, 1].map((times, at) => {
    const session = new ClaudeSession({ id: sessionId(at + 1) }).prompt('Test it.');
    for (let each = 0; each < times; each++)
      session.tool(
        'Bash',
        { command: 'make' },
        `Exit code 1\n? shop/entire [no test files]\nError: port 54${at} refused`,
        { isError: true },
      );
    return session.tool('Edit', { file_path: 'a.js' }, 'String to replace not found in file.', {
      isError: true,
    });
  });
  const { findings } = await profile((await ledgerWith(...sessions)).ledger, {});
  expect(findings.map(({ kind, examples }) => [kind, ...examples.map(({ detail }) => detail)])).toEqual([
    ['common_error', 'Error: port N refused (in 3 sessions)'],
    ['failure_loop', 'make failed 3 times: Error: port N refused'],
  ]);
});

test.each([
  ['cd web && CI=1 npx vitest run a.test.ts | tail', 'command vitest'],
  ['git -C lib diff --stat main', 'command git diff'],
  ['npm run lint -- --fix', 'command npm run lint'],
  ["sed -n '1,200p' src/cart.js", 'file src/cart.js'],
  ['cat a.js b.js', 'command cat'],
])('%s is the %s', (text, subject) => {
  const { kind, name } = subjectOf({ tool_name: 'Bash', tool_category: 'shell', text });
  expect(`${kind} ${name}`).toBe(subject);
});

test('for any history and any selection, the causes add up to stats, and the items to their cause', async () => {
  const count = fc.nat(60_000);
  const step = fc.record({
    action: fc.nat(5),
    read: count,
    write: count,
    output: fc.nat(900),
    size: fc.nat(9000),
  });
  const plans = fc.sample(fc.array(step, { minLength: 4, maxLength: 14 }), { numRuns: 8, seed: 19 });
  const play = (session, plan) => {
    for (const { action, read, write, output, size } of plan) {
      const options = { ...sent(read, write, output), model: size % 7 ? undefined : 'house-model' };
      session.clock += size * 10_000;
      session.branch = size % 2 ? 'main' : 'tax';
      if (action === 0) session.prompt('More.').answer('Yes.', options);
      else if (action === 1) session.prompt('Summary.', { isCompactSummary: true });
      else
        session.tool(
          action % 2 ? 'Read' : 'mcp__docs__find',
          { file_path: `f${action}` },
          'x'.repeat(size),
          options,
        );
    }
    return session;
  };
  const sessions = plans
    .slice(2)
    .map((plan, at) => play(new ClaudeSession({ id: sessionId(at + 1) }).prompt('Go.'), plan));
  const related = [
    play(sessions[0].fork(sessionId(9)), plans[0]),
    play(sessions[1].subagent('a1').prompt('Look.'), plans[1]),
  ];
  const { ledger } = await ledgerWith(...sessions, ...related);
  const others = ['codex, usage records', 'gemini, log', 'copilot', 'amp'].map((name) =>
    scratchFile(SAMPLES[name].file, SAMPLES[name].content),
  );
  await importSessions(ledger, { paths: others });

  const fork = (await showSession(ledger, { name: sessionId(9) })).session.name;
  for (const filter of [
    {},
    { branch: 'tax' },
    { since: '2026-03-04T07:07Z' },
    { names: [fork] },
    { agent: 'codex' },
    { provider: 'google' },
  ]) {
    const found = await profile(ledger, { ...filter, limit: 1 });
    const { cost_usd, cost_incomplete } = await stats(ledger, filter);
    expect(cost_usd).toBeGreaterThan(0);
    expect([sum(found.causes), found.cost_incomplete]).toEqual([
      expect.closeTo(cost_usd, 8),
      cost_incomplete,
    ]);
    expect(Math.min(...found.causes.map((cause) => cause.cost_usd))).toBeGreaterThanOrEqual(0);
    for (const parts of [found.tools, [...found.items, found.other_items]])
      expect(sum(parts)).toBeCloseTo(causesOf(found).tool_results, 5);
  }
});

test("a digest has a period's own cost, commits and loose ends, and its Markdown keeps text as text", async () => {
  const commit = (session, id, subject) =>
    session.tool('Bash', { command: 'git commit -am x' }, `[main ${id}] ${subject}\n 1 file changed`);
  const session = commit(
    new ClaudeSession().prompt('Add <b>tax</b> for @everyone, fixes #12'),
    'aaaaaa1',
    'Add tax',
  ).answer('Added.');
  session.clock += 86_400_000;
  commit(session.prompt('Round it.'), 'bbbbbb2', 'Round')
    .tool('TodoWrite', {
      todos: [
        { content: 'Round', status: 'completed' },
        { content: 'Update the docs', status: 'pending' },
      ],
    })
    .answer('Rounded.');
  const { ledger } = await ledgerWith(session);
  const on = (day) => ({ since: day, until: day, timezone: 'UTC' });
  const [first, second] = [await digest(ledger, on('2026-03-02')), await digest(ledger, on('2026-03-03'))];
  expect([first, second].map(({ people }) => people[0].projects[0].sessions)).toMatchObject([
    [{ result: null, unfinished: [], commits: [{ commit: 'aaaaaa1', subject: 'Add tax' }] }],
    [{ result: 'Rounded.', unfinished: ['To do: Update the docs'], commits: [{ commit: 'bbbbbb2' }] }],
  ]);
  expect(second.people).toMatchObject([{ cost_usd: (await stats(ledger, on('2026-03-03'))).cost_usd }]);
  expect(digestIn(AS_MARKDOWN, first)).toContain(
    'Add \\<b\\>tax\\</b\\> for @\u2060everyone, fixes #\u206012',
  );
  expect(digestIn(AS_MARKDOWN, await digest(ledger, on('2026-01-01')))).toContain('No session was active');
});

test("the demo's history shows every kind of finding, in three projects", async () => {
  const { w, ledger } = await ledgerWith();
  writeHistories(w.path('people'));
  await importSessions(ledger, { paths: [w.path('people')] });
  const { findings } = await profile(ledger, {});
  expect(findings.map(({ kind }) => kind).sort()).toEqual(FINDING_KINDS.toSorted());
  expect((await stats(ledger, { by: 'project' })).groups).toHaveLength(3);
});
