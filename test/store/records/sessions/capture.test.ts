import { expect, test } from 'vitest';
import { githubToken } from '../../../support/made-up.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { jsonLines, World } from '../../../support/world.js';

const META = { _meta: { schema_version: '1', source: 'agent_reconstruction', agent_id: 'Ox12' } };

test('a prior history is stored redacted, and once', () => {
  const w = new World().init();
  const input = jsonLines([
    META,
    { seq: 1, type: 'user', content: `Use ${githubToken()}`, ts: '2026-03-02T10:00:00Z' },
    { seq: 5, type: 'assistant', content: 'Step one.', is_plan: true },
  ]);
  const result = w.json(['capture-prior', '--title', 'Planning'], { input });
  expect(result).toMatchObject({
    success: true,
    type: 'session_capture_prior',
    agent_id: 'Ox12',
    entry_count: 2,
    secrets_redacted: 1,
    title: 'Planning',
  });
  expect(w.json(['session', 'show', result.session_name]).summary.final_plan).toBe('Step one.');
  w.daybook(['capture-prior', '--title', 'Planning'], { input: Buffer.from(`\uFEFF${input}`, 'utf16le') });
  expect(w.json(['stats'])).toMatchObject({ sessions: 1, prompts: 1 });
  expect(w.git(w.ledger, 'log', '--patch')).not.toContain(githubToken());
});

test('each invalid line is named, and nothing is stored', () => {
  const w = new World().init();
  const entries = [
    { seq: 2, type: 'user', content: 'Fine.' },
    { seq: 2, type: 'user', content: 'Again.' },
    { seq: 3, type: 'robot', content: 'x' },
    { seq: 4, type: 'user', content: '' },
  ];
  const { message } = w.error(['capture-prior'], { input: `${jsonLines([META, ...entries])}{oops\n` });
  expect(message.match(/(?<=line |:)\d+(?=:)/gi)).toEqual(['3', '4', '5', '6']);
  expect(w.json(['stats']).sessions).toBe(0);
});

test("a session's JSONL export is a valid prior history", () => {
  const [w, other] = [new World().init(), new World().init()];
  new ClaudeSession().prompt('Fix it.').tool('Bash', { command: 'ls' }, '').answer('Done.').write(w.home);
  const [name] = w.json(['import']).sessions;
  const input = w.daybook(['session', 'export', name, '--format', 'jsonl']).stdout;
  const { entries } = other.json([
    'session',
    'show',
    other.json(['capture-prior', '-'], { input }).session_name,
  ]);
  expect(entries.map(({ type }) => type)).toEqual(['user', 'tool', 'assistant']);
});
