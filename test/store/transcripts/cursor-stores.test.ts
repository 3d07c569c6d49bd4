// Cursor's two SQLite stores: the command-line agent's store.db, and the editor's state.vscdb.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'libsql';
import { expect, test } from 'vitest';
import { listSessions, showSession } from '../../../store/queries/index.js';
import { ledgerWith } from '../../support/history.js';
import { ANSWER, PROMPT } from './samples.js';

const CREATED = '2026-03-02T10:00:00.000Z';
const PRIVATE = 'not-for-the-ledger';

/** Every table of both stores has a key and a value. Text is stored as text, and a Buffer as a blob. */
function writeStore(file, tables) {
  fs.mkdirSync(dirname(file), { recursive: true });
  const database = new Sqlite(file);
  for (const [table, rows] of Object.entries(tables)) {
    const columns = table === 'blobs' ? 'id TEXT PRIMARY KEY, data' : 'key TEXT UNIQUE, value';
    database.exec(`CREATE TABLE IF NOT EXISTS ${table} (${columns})`);
    for (const row of rows) database.prepare(`INSERT OR REPLACE INTO ${table} VALUES (?, ?)`).run(row);
  }
  database.close();
}

/** Imports from the usual places, and gives each session with its entries, oldest first. */
async function importAll(w, ledger) {
  w.daybook(['import']);
  expect(w.git(ledger.dir, 'log', '--patch')).not.toContain(PRIVATE);
  const { sessions } = await listSessions(ledger, {});
  return Promise.all(sessions.toReversed().map(({ name }) => showSession(ledger, { name })));
}

const CONVERSATION = [
  { type: 'user', content: PROMPT },
  { type: 'thinking', content: 'Perhaps cents.' },
  { type: 'tool', command: 'make test', tool_output: '1 failed', is_error: true },
  { type: 'assistant', content: ANSWER },
];

test('the chat store gives the messages that its latest root lists, in that order', async () => {
  const { w, ledger } = await ledgerWith();
  const blobOf = (bytes) => [createHash('sha256').update(bytes).digest('hex'), bytes];
  const message = (role, content) => blobOf(Buffer.from(JSON.stringify({ role, content })));
  const messages = [
    message('user', '<user_info>OS: linux</user_info>'),
    message('user', [{ type: 'text', text: `<user_query>\n${PROMPT}\n</user_query>` }]),
    message('assistant', [
      { type: 'reasoning', text: 'Perhaps cents.' },
      { type: 'tool-call', toolCallId: 'c1', toolName: 'Shell', args: { command: 'make test' } },
    ]),
    message('tool', [{ type: 'tool-result', toolCallId: 'c1', result: '1 failed', isError: true }]),
    message('assistant', [{ type: 'text', text: ANSWER }]),
  ];
  // In protobuf, 0a20 starts field 1 with a length of 32 bytes.
  const root = blobOf(Buffer.from(messages.map(([id]) => `0a20${id}`).join(''), 'hex'));
  const meta = {
    agentId: 'chat-1',
    latestRootBlobId: root[0],
    name: 'Totals',
    createdAt: Date.parse(CREATED),
    lastUsedModel: 'gpt-5',
    blobEncryptionKey: PRIVATE,
  };
  writeStore(join(w.home, '.cursor/chats/workspace/chat-1/store.db'), {
    meta: [['0', Buffer.from(JSON.stringify(meta)).toString('hex')]],
    blobs: [root, message('user', PRIVATE), ...messages.toReversed()],
  });
  expect(await importAll(w, ledger)).toMatchObject([
    {
      session: { agent: 'cursor', title: 'Totals', started_at: CREATED, model_calls: 0 },
      entries: CONVERSATION,
    },
  ]);
});

test("the editor's store gives each conversation and nothing else, and follows one that grows", async () => {
  const { w, ledger } = await ledgerWith();
  const file = join(w.home, '.config/Cursor/User/globalStorage/state.vscdb');
  const toolFormerData = {
    name: 'run_terminal_cmd',
    rawArgs: '{"command":"make test"}',
    result: '1 failed',
    status: 'error',
  };
  const bubbles = [
    { bubbleId: 'z', type: 1, text: PROMPT, editorState: PRIVATE },
    { bubbleId: 'y', type: 2, thinking: { text: 'Perhaps cents.' }, toolFormerData },
    { bubbleId: 'x', type: 2, text: ANSWER },
  ];
  const rowsOf = (bubbles) => [
    [
      'composerData:listed',
      JSON.stringify({
        name: 'Totals',
        createdAt: Date.parse(CREATED),
        blobEncryptionKey: PRIVATE,
        fullConversationHeadersOnly: bubbles.map(({ bubbleId, type }) => ({ bubbleId, type })),
      }),
    ],
    ...bubbles.map((bubble) => [`bubbleId:listed:${bubble.bubbleId}`, Buffer.from(JSON.stringify(bubble))]),
  ];
  // Older versions keep the bubbles inside the conversation's own row.
  const older = {
    createdAt: Date.parse('2026-03-01T10:00:00Z'),
    conversation: [{ bubbleId: 'a', type: 1, text: 'Rename the cart.' }],
  };
  writeStore(file, {
    ItemTable: [['cursorAuth/accessToken', PRIVATE]],
    cursorDiskKV: [
      ['composerData:older', JSON.stringify(older)],
      ['composerData:deleted', null],
      ...rowsOf(bubbles.slice(0, 1)),
    ],
  });
  const olderSession = { entries: [{ type: 'user', content: 'Rename the cart.' }] };
  expect(await importAll(w, ledger)).toMatchObject([olderSession, { entries: CONVERSATION.slice(0, 1) }]);

  writeStore(file, { cursorDiskKV: rowsOf(bubbles) });
  expect(await importAll(w, ledger)).toMatchObject([
    olderSession,
    { session: { agent: 'cursor', title: 'Totals', started_at: CREATED }, entries: CONVERSATION },
  ]);
});
