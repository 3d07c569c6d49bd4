import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { identifyFile } from '../../../../store/transcripts/readers.js';
import { PROMPT, SAMPLES } from '../../../store/transcripts/samples.js';
import { sessionId } from '../../../support/history.js';
import { read, scratchFile } from '../../../support/reading.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { jsonLines, World } from '../../../support/world.js';

const claude = (number) =>
  new ClaudeSession({ id: sessionId(number) }).prompt(`Prompt ${number}`).answer('Done.');
const rollout = (id) => jsonLines(SAMPLES['codex, token counts'].content).replace('thread-1', id);
const writerIn = (w) => (name, content) => scratchFile(name, content, w.home);

/** `zstd -19` of a rollout's header and 200 prompts that say "Again.". */
const COMPRESSED = Buffer.from(
  'KLUv/QRolQMA0kYWGIBtDigiTmzjI0Rq5EOwJaBXidALNqi8MAJ024zr1bltNz/mcD+tH4uQIR6AaXpyveIu6ZVllmibq2/kxyDjurmv5yaKV0dSczhWBkQGxcp1ffM2Nj8XLwUHALwUHDbX8irou6BwJBjiU8CSrMsDLON+iQ==',
  'base64',
);

test('every place is searched, and an agent that borrows a format is filed under its own name', () => {
  const w = new World().init();
  const write = writerIn(w);
  const task = 'Library/Application Support/Claude/local-agent-mode-sessions/a/b/local_1';
  write(`${task}/.claude/projects/-sessions-x/${sessionId(1)}.jsonl`, claude(1).text());
  write(`${task}/audit.jsonl`, [
    { type: 'user', session_id: sessionId(1), message: { content: 'Prompt 1' } },
  ]);
  write(`${task}.json`, JSON.stringify({ cliSessionId: sessionId(1), title: 'Named in the app' }));
  write(
    `Library/Developer/Xcode/CodingAssistant/ClaudeAgentConfig/projects/-x/${sessionId(2)}.jsonl`,
    claude(2).text(),
  );
  write(`.openclaude/projects/-x/${sessionId(3)}.jsonl`, claude(3).text());
  write('.cache/JetBrains/GoLand2026.1/aia/codex/sessions/2026/03/02/rollout-a.jsonl', rollout('a'));
  write('.trae/cli/sessions/2026/03/02/rollout-b.jsonl.gz', gzipSync(rollout('b')));
  write('.codex/archived_sessions/rollout-c.jsonl.zst', COMPRESSED);
  write('.cache/.gemini/tmp/shop/chats/session-1.jsonl', SAMPLES['gemini, log'].content);
  write('.pi/agent/sessions/--shop--/pi-1.jsonl', SAMPLES.pi.content);
  write('.factory/sessions/-shop/droid-1.jsonl', SAMPLES.droid.content);
  write(
    '.factory/sessions/-shop/droid-1.settings.json',
    JSON.stringify({ model: 'gpt-5', tokenUsage: { outputTokens: 7 } }),
  );

  expect(w.json(['import'])).toMatchObject({ imported: 9, skipped: [], empty: [] });
  const { groups } = w.json(['stats', '--by', 'agent']);
  expect(Object.fromEntries(groups.map(({ key, prompts }) => [key, prompts]))).toEqual({
    claude: 2,
    openclaude: 1,
    codex: 201,
    trae: 1,
    gemini: 1,
    pi: 1,
    droid: 1,
  });
  expect(groups.find(({ key }) => key === 'droid').tokens.output).toBe(7);
  expect(w.json(['session', 'show', sessionId(1)]).session.title).toBe('Named in the app');
});

test('what is found and not read is named, on every import', () => {
  const w = new World().init();
  const write = writerIn(w);
  const qwen = write('.qwen/projects/-x/chats/1.jsonl', [
    { type: 'user', sessionId: 'q', message: { parts: [{ text: PROMPT }] } },
  ]);
  const cut = write('.codex/sessions/rollout-cut.jsonl.zst', COMPRESSED.subarray(0, -12));
  const packed = write('.codex/sessions/rollout-packed.jsonl.xz', Buffer.from([0xfd, 0x37, 0x7a]));
  const stub = write('.local/share/amp/threads/T-1.json', JSON.stringify({ id: 'T-1', messages: [] }));
  fs.mkdirSync(`${w.home}/.continue/sessions`, { recursive: true });
  for (let round = 0; round < 2; round++) {
    expect(w.json(['import'])).toMatchObject({
      empty: [stub],
      skipped: [
        { path: cut, reason: expect.stringContaining('compressed file is damaged') },
        { path: packed, reason: expect.stringContaining('not a transcript') },
        { path: qwen.replace('/1.jsonl', ''), reason: expect.stringContaining('Qwen Code') },
      ],
    });
  }
  expect(w.daybook(['import', qwen, stub]).stdout).toMatch(
    /no conversation in .*T-1\.json\nSkipped .*Qwen Code/,
  );
});

test("a name in an agent's index becomes the title, also when it is given after the import", () => {
  const w = new World().init();
  const write = writerIn(w);
  const titles = () => (
    w.daybook(['import']),
    w
      .json(['session', 'list'])
      .sessions.map(({ title }) => title)
      .sort()
  );
  write('.codex/sessions/2026/03/02/rollout-a.jsonl', rollout('a'));
  claude(1).write(w.home);
  expect(titles()).toEqual(['Prompt 1', PROMPT]);
  write(
    '.codex/session_index.jsonl',
    ['Earlier', 'Thread'].map((thread_name) => ({ id: 'a', thread_name })),
  );
  write(
    '.claude/projects/-home-dev-shop/sessions-index.json',
    JSON.stringify({ entries: [{ sessionId: sessionId(1), summary: 'Indexed' }] }),
  );
  expect(titles()).toEqual(['Indexed', 'Thread']);
});

test('an import warns of each agent that will delete its transcripts, until its setting is changed', () => {
  const w = new World().init();
  const write = writerIn(w);
  const file = claude(1).write(w.home);
  write('.gemini/tmp/shop/chats/session-1.jsonl', SAMPLES['gemini, log'].content);
  write('.gemini/settings.json', '// Mine.\n{"general": {"sessionRetention": {"maxAge": "2w"}}}');
  write('.codex/sessions/rollout-a.jsonl', rollout('a'));
  expect(w.daybook(['import']).stderr).toMatch(
    /Claude Code .* 30 days.*cleanupPeriodDays.*\n.*Gemini CLI .* 14 days/,
  );
  expect(w.json(['import', '--agent', 'claude']).retention).toMatchObject([{ agent: 'claude', days: 30 }]);
  expect(w.json(['import', file]).retention).toEqual([]);
  for (const { file, setting } of w.json(['import']).retention) fs.writeFileSync(file, `{${setting}}`);
  expect(w.json(['import'])).toMatchObject({ retention: [], warnings: [] });
});

test('messages without a session id or a type are read, but not what `claude -p` prints', async () => {
  const timestamp = '2026-03-02T10:00:00Z';
  const message = { type: 'user', timestamp, message: { content: PROMPT } };
  expect((await read(scratchFile(`${sessionId(1)}.jsonl`, [message]))).prompts).toEqual([PROMPT]);
  expect(await identifyFile(scratchFile('out.jsonl', [{ ...message, session_id: 's' }]))).toBeUndefined();
  const untyped = [
    { timestamp, type: 'session_meta', payload: { id: 'a' } },
    {
      timestamp,
      type: 'response_item',
      payload: { role: 'user', content: [{ type: 'input_text', text: PROMPT }] },
    },
  ];
  expect((await read(scratchFile('rollout-a.jsonl', untyped))).prompts).toEqual([PROMPT]);
});
