import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import Sqlite from 'libsql';
import { describe, expect, test } from 'vitest';
import { importSessions } from '../../../engine/sessions/import/import.js';
import { listSessions, showSession } from '../../../store/queries/index.js';
import { ledgerWith } from '../../support/history.js';
import { read, scratchFile, scratchFolder } from '../../support/reading.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { ANSWER, PROMPT, SAMPLES } from './samples.js';

const gist = ({ prompts, entries, tools, tokens }) => ({
  prompts,
  answer: entries.findLast(({ type }) => type === 'assistant')?.content.trim(),
  calls: tools.length,
  failures: tools.filter(({ is_error }) => is_error).length,
  tokens,
});

describe.each(Object.entries(SAMPLES))('%s', (name, { file, content, tokens, failures = 0 }) => {
  const expected = { prompts: [PROMPT], answer: ANSWER, calls: 1, failures, tokens };
  const bytes = fs.readFileSync(scratchFile(file, content));

  test('is recognised and read, however it was saved', async () => {
    const text = bytes.toString();
    for (const saved of [
      text,
      `\uFEFF${text.replaceAll('\n', '\r\n')}`,
      Buffer.from(`\uFEFF${text}`, 'utf16le'),
    ]) {
      expect(gist(await read(scratchFile(file, saved)))).toEqual(expected);
    }
  });

  test('imported in pieces, wherever it was cut, equals imported at once', async () => {
    const shown = async (cuts) => {
      const [{ ledger }, folder] = [await ledgerWith(), join(scratchFolder(), 'shop')];
      for (const cut of [...cuts.sort((a, b) => a - b), bytes.length]) {
        await importSessions(ledger, { paths: [scratchFile(file, bytes.subarray(0, cut), folder)] });
      }
      const { sessions } = await listSessions(ledger, {});
      const { entries } = await showSession(ledger, { name: sessions[0].name });
      return { entries, sessions: sessions.map(({ id, tokens, status }) => ({ id, tokens, status })) };
    };
    const cuts = fc.sample(fc.noBias(fc.nat(bytes.length)), { numRuns: 5, seed: name.length });
    expect(await shown([...cuts, bytes.indexOf('合') + 1])).toEqual(await shown([]));
  });
});

test("a response that spans lines counts once at its largest, and a nested subagent's counts too", async () => {
  const session = new ClaudeSession().prompt(PROMPT);
  for (const output_tokens of [9, 9, 159]) session.answer('Part.', { id: 'msg_1', usage: { output_tokens } });
  const [nested] = session.subagent('a1').answer('Found it.').records;
  session.add({ type: 'progress', data: { type: 'agent_progress', agentId: 'a1', message: nested } });
  session.prompt('Summary so far.', { isCompactSummary: true }).add({ type: 'telemetry-v9' });
  const found = await read(scratchFile('session.jsonl', session.records));
  expect(found).toMatchObject({ prompts: [PROMPT], tokens: [20, 179, 60, 80], unknown: ['telemetry-v9'] });
});

test("only a session's own rows leave OpenCode's database, which may be live and is never written to", async () => {
  const { w, ledger } = await ledgerWith();
  const file = w.path('opencode.db');
  const database = new Sqlite(file);
  database.exec(`PRAGMA journal_mode = WAL;
    CREATE TABLE credential (value); INSERT INTO credential VALUES ('private-login');
    CREATE TABLE session (id, parent_id, directory, title, time_created, time_updated);
    CREATE TABLE message (id, session_id, time_created, time_updated, data);
    CREATE TABLE part (id, message_id, session_id, time_created, time_updated, data);
    INSERT INTO session VALUES ('ses_1', NULL, '/home/dev/shop', 'Totals', 1772445600000, 1772445600000)`);
  const tokens = { input: 70, output: 15, reasoning: 5, cache: { read: 30, write: 0 } };
  const messages = [
    [{ role: 'user' }, { type: 'text', text: PROMPT }],
    [
      { role: 'assistant', modelID: 'gpt-5', tokens },
      {
        type: 'tool',
        tool: 'bash',
        callID: 'c1',
        state: {
          status: 'completed',
          input: { command: 'make test' },
          output: '1 failed',
          metadata: { exit: 2 },
        },
      },
    ],
  ];
  messages.forEach(([message, part], at) => {
    const time = 1772445601000 + at;
    database
      .prepare('INSERT INTO message VALUES (?, ?, ?, ?, ?)')
      .run([`msg_${at}`, 'ses_1', time, time, JSON.stringify(message)]);
    database
      .prepare('INSERT INTO part VALUES (?, ?, ?, ?, ?, ?)')
      .run([`prt_${at}`, `msg_${at}`, 'ses_1', time, time, JSON.stringify(part)]);
  });
  const contents = () => [file, `${file}-wal`].map((path) => w.exec('cksum', [path]).stdout);
  const before = contents();
  w.daybook(['import', file]);
  expect(contents()).toEqual(before);
  database.close();
  expect(w.json(['stats'])).toMatchObject({
    prompts: 1,
    failed_tool_calls: 1,
    tokens: { input: 70, output: 20, cache_read: 30 },
  });
  expect(w.git(ledger.dir, 'log', '--patch')).not.toContain('private-login');
});
