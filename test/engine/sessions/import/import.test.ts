import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importSessions } from '../../../../engine/sessions/import/import.js';
import { showSession } from '../../../../store/queries/session.js';
import { listSessions } from '../../../../store/queries/sessions.js';
import { stats } from '../../../../store/queries/stats.js';
import { verify } from '../../../../store/queries/verify.js';
import { ledgerWith, sessionId } from '../../../support/history.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { World, writeFile } from '../../../support/world.js';

const aSession = (options = {}) => new ClaudeSession(options).prompt('Fix the cart').answer('Fixed.');
const only = async (ledger) => (await listSessions(ledger, {})).sessions[0];
const promptsOf = async (ledger) =>
  (await showSession(ledger, { name: (await only(ledger)).name })).entries
    .filter(({ type }) => type === 'user')
    .map(({ content }) => content);
const TOKEN = `ghp_${'aB3x'.repeat(3)}Zq81Lm0PwT7vKd2RnY5cHs9E`;

test("a session is filed under its time, person and short id, with the agent's own bytes", () => {
  const w = new World().init();
  const session = aSession();
  session.write(w.home);
  expect(w.json(['import'])).toMatchObject({
    imported: 1,
    updated: 0,
    unchanged: 0,
    skipped: [],
    secrets_redacted: 0,
  });
  const [{ name, id, project, user, status }] = w.json(['session', 'list']).sessions;
  expect(name).toMatch(/^2026-03-02T10-00-dev-[0-9a-f]{12}$/);
  expect([id, project, user, status]).toEqual([session.id, 'shop', 'Dev', 'complete']);
  const folder = join(w.ledger, 'sessions/2026-03', name);
  expect(fs.readdirSync(folder)).toEqual([
    'entries.jsonl',
    'meta.json',
    'raw.jsonl',
    'summary.json',
    'summary.md',
    'turns.jsonl',
    'usage.jsonl',
  ]);
  expect(fs.readFileSync(join(folder, 'raw.jsonl'), 'utf8')).toBe(session.text());
  w.expectSound();
});

test('importing again, here or in another clone by another person, makes no commit', () => {
  const w = new World().init();
  aSession().write(w.home);
  w.daybook(['import']);
  w.git(w.dir, 'clone', '-q', '-c', 'user.name=Other', w.ledger, w.path('clone'));
  for (const ledger of [w.ledger, w.path('clone')]) {
    expect(w.json(['import', '--all'], { ledger })).toMatchObject({ imported: 0, updated: 0, unchanged: 1 });
    expect(w.git(ledger, 'rev-list', '--count', 'HEAD')).toBe('2');
  }
});

test('a source that grows, shrinks, differs or vanishes never costs a stored record', async () => {
  const session = aSession();
  const { w, ledger, add } = await ledgerWith(session);
  expect(await add(session.prompt('Now the tests').answer('Done.'))).toMatchObject({ updated: 1 });
  session.records.length = 2;
  expect(await add(session)).toMatchObject({ unchanged: 1 });
  expect(await add(session.prompt('Try another way', { uuid: 'other' }))).toMatchObject({ updated: 1 });
  fs.rmSync(join(w.home, '.claude'), { recursive: true });
  w.daybook(['import']);

  expect(await promptsOf(ledger)).toEqual(['Fix the cart', 'Now the tests', 'Try another way']);
  const { turns } = await showSession(ledger, { name: session.id });
  expect(turns.map(({ parent }) => parent)).toEqual([null, turns[0].hash, turns[0].hash]);
  expect(await verify(ledger, {})).toEqual({ ok: true, problems: [], warnings: [] });
});

test('a secret is counted once, and a copy without the rule that hid it does not bring it back', async () => {
  const session = aSession().prompt(`Ask Kestrel for ${TOKEN}`);
  const w = new World().init();
  const rules = writeFile(
    join(w.home, '.daybook/REDACT.md'),
    '```redact\nliteral "Kestrel" -> the client\n```\n',
  );
  session.write(w.home);
  expect(w.json(['import']).secrets_redacted).toBe(2);
  fs.rmSync(rules);
  session.answer('Asked.').write(w.home);
  expect(w.json(['import'])).toMatchObject({ updated: 1, secrets_redacted: 0 });
  expect(await promptsOf(await w.open())).toEqual([
    'Fix the cart',
    expect.stringMatching(/^Ask the client for \[REDACTED/),
  ]);
  expect(w.git(w.ledger, 'log', '-p')).not.toMatch(/Kestrel|Zq81Lm0P/);
});

test('a long transcript is cut between lines, and growing changes only its last part', async () => {
  const session = aSession();
  const grow = (times) =>
    Array.from({ length: times }, () => session.tool('Bash', { command: 'make' }, 'built\n'.repeat(100_000)));
  grow(14);
  const { w, ledger, add } = await ledgerWith(session);
  grow(1);
  await add(session);
  const { path } = await only(ledger);
  const parts = ['raw.jsonl', 'raw.002.jsonl', 'raw.003.jsonl'].map((name) =>
    fs.readFileSync(join(w.ledger, path, name), 'utf8'),
  );
  expect(parts.join('') === session.text()).toBe(true);
  expect(w.git(w.ledger, 'show', '--name-only', '--format=').match(/raw.*/g)).toEqual(['raw.003.jsonl']);
});

test('bad files are named and never stop the others; a damaged one is kept as partial', async () => {
  const { w, ledger } = await ledgerWith();
  const lines = aSession().text().split('\n');
  const paths = [
    writeFile(
      w.path('in/damaged.jsonl'),
      [lines[0], '{"type":"user","mess', lines[1], '{"type":"new-kind"}', ''].join('\n'),
    ),
    writeFile(w.path('in/other.jsonl'), '{"a":1}\n'),
    w.path('absent.jsonl'),
  ];
  const report = await importSessions(ledger, { paths });
  expect(report).toMatchObject({
    imported: 1,
    partial: [(await only(ledger)).name],
    unknown_types: { 'new-kind': 1 },
  });
  expect(report.skipped.map(({ path }) => path).sort()).toEqual(paths.slice(1).sort());
  expect(await verify(ledger, {})).toMatchObject({
    ok: true,
    warnings: [{ message: expect.stringContaining('1 damaged') }],
  });
  expect(w.error(['import', paths[2]])).toMatchObject({
    code: 'nothing-to-import',
    message: expect.stringContaining('no such file'),
  });
});

test("naming a transcript brings its subagents' spending with it", async () => {
  const session = aSession();
  const { w, ledger, add } = await ledgerWith();
  session.subagent('a1b2c3').prompt('Look').answer('Seen.').write(w.home);
  await add(session);
  expect(await stats(ledger, {})).toMatchObject({ sessions: 1, prompts: 1, tokens: { output: 40 } });
});

test("a shared ledger takes only the current repository's sessions unless told otherwise", () => {
  const w = new World().init();
  w.git(w.ledger, 'remote', 'add', 'origin', w.path('remote.git'));
  const shop = w.path('shop');
  fs.mkdirSync(join(shop, 'src'), { recursive: true });
  w.git(shop, 'init', '-q');
  w.git(shop, 'remote', 'add', 'origin', 'https://me:pw@example.com/acme/web-shop.git');
  aSession({ id: sessionId(1), cwd: join(shop, 'src') }).write(w.home);
  aSession({ id: sessionId(2), cwd: '/home/dev/diary' }).write(w.home);

  expect(w.error(['import'], { status: 2 }).fix).toContain('--all');
  expect(w.json(['import'], { cwd: shop })).toMatchObject({ imported: 1, left_out: 1 });
  expect(w.json(['session', 'list']).sessions).toMatchObject([
    { project: 'web-shop', project_id: 'example.com/acme/web-shop' },
  ]);
  expect(w.json(['import', '--all'], { cwd: shop })).toMatchObject({ imported: 1, unchanged: 1 });
});

test('filters choose sessions, and a dry run stores nothing', () => {
  const w = new World().init();
  aSession({ id: sessionId(1) }).write(w.home);
  aSession({ id: sessionId(2), cwd: '/home/dev/api', start: '2026-05-01T10:00:00Z' }).write(w.home);
  const objects = w.git(w.ledger, 'count-objects', '-v');
  const wouldImport = (...flags) => w.json(['import', '--dry-run', ...flags]).imported;
  expect(
    [[], ['--project', 'api'], ['--since', '2026-04-01'], ['--agent', 'codex']].map((flags) =>
      wouldImport(...flags),
    ),
  ).toEqual([2, 1, 1, 0]);
  expect(w.git(w.ledger, 'count-objects', '-v')).toBe(objects);
  expect(w.json(['import']).imported).toBe(2);
});

test('imports that race, of one session at several lengths, give the longest once', async () => {
  const w = new World().init();
  const session = aSession();
  const files = [1, 2, 3, 4].map((step) =>
    writeFile(w.path(`${step}.jsonl`), session.prompt(`Step ${step}`).text()),
  );
  expect(await Promise.all(files.map((file) => w.start(['import', file]).done))).toEqual([0, 0, 0, 0]);
  expect(w.json(['stats'])).toMatchObject({ sessions: 1, prompts: 5 });
  w.expectSound();
});

test('a history large enough for several threads is counted exactly', () => {
  const w = new World().init();
  w.exec(process.execPath, [
    join(import.meta.dirname, '../../../bench/generate-history.mjs'),
    w.home,
    '--sessions',
    '45',
  ]);
  const truth = JSON.parse(fs.readFileSync(join(w.home, 'truth.json'), 'utf8'));
  expect(truth.bytes).toBeGreaterThan(17e6);
  expect(w.json(['import']).imported).toBe(45);
  const { tokens, prompts, tool_calls } = w.json(['stats']);
  expect([tokens.input, tokens.output, tokens.cache_creation, tokens.cache_read]).toEqual(
    Object.values(truth.tokens),
  );
  expect([prompts, tool_calls]).toEqual([truth.prompts, truth.toolCalls]);
  w.expectSound();
});

test('a deleted session leaves no text behind, and stays deleted', () => {
  const w = new World().init();
  const session = aSession().prompt('The merger with Zanzibar');
  session.write(w.home);
  w.daybook(['import']);
  w.daybook(['search', 'merger']);
  expect(w.error(['session', 'delete', session.id], { status: 2 }).fix).toContain('--yes');
  expect(w.json(['session', 'delete', session.id, '--yes']).in_pushed_history).toBe(false);

  expect(w.git(w.ledger, 'cat-file', '--batch-all-objects', '--batch')).not.toContain('Zanzibar');
  expect(w.exec('grep', ['-ril', 'zanzibar', w.ledger], { status: 1 }).stdout).toBe('');
  session.prompt('More').write(w.home);
  expect(w.json(['import'])).toMatchObject({
    imported: 0,
    skipped: [{ reason: expect.stringContaining('deleted') }],
  });
  expect(w.json(['stats']).sessions).toBe(0);
});
