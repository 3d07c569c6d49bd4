import { expect, test } from 'vitest';
import { read, scratchFile } from '../../support/reading.js';
import { World } from '../../support/world.js';
import { CHAT_REQUEST, PROMPT } from './samples.js';

const log = (...changes) => [{ kind: 0, v: { sessionId: 'chat-1', requests: [] } }, ...changes];
const push = (...requests) => ({ kind: 2, k: ['requests'], v: requests });

test('a chat that VS Code wrote in two forms counts once, under its folder, and what was not sent stays out', () => {
  const w = new World().init();
  const write = (name, content) =>
    scratchFile(
      `Library/Application Support/Code - Insiders/User/workspaceStorage/a1/${name}`,
      content,
      w.home,
    );
  const timestamp = new Date(CHAT_REQUEST.timestamp).toISOString();
  write('workspace.json', JSON.stringify({ folder: 'vscode-remote://wsl%2Bdebian/home/dev/caf%C3%A9' }));
  write('GitHub.copilot-chat/transcripts/chat-1.jsonl', [
    { type: 'session.start', id: 'e1', timestamp, data: { sessionId: 'chat-1', vscodeVersion: '1.119.0' } },
    { type: 'user.message', id: 'e2', timestamp, data: { content: PROMPT } },
  ]);
  w.daybook(['import']);
  expect(w.json(['stats']).prompts).toBe(1);
  write(
    'chatSessions/chat-1.jsonl',
    log(
      push(CHAT_REQUEST),
      { kind: 1, k: ['customTitle'], v: 'Totals' },
      { kind: 1, k: ['inputState'], v: { inputText: 'unsent words' } },
    ),
  );
  w.daybook(['import']);
  expect(w.json(['session', 'list']).sessions).toMatchObject([
    { agent: 'copilot', project: 'café', title: 'Totals', prompts: 1, models: ['claude-sonnet-4-6'] },
  ]);
  expect(w.git(w.ledger, 'log', '--patch')).not.toContain('unsent words');
});

test('an undone request stays, a button is no prompt, and a change cannot leave the chat', async () => {
  const request = (requestId, text, more = {}) => ({ requestId, message: { text }, ...more });
  const found = await read(
    scratchFile(
      'chat-1.jsonl',
      log(
        push(request('r1', 'First try.')),
        {
          ...push(
            request('r2', 'Second try.'),
            request('r3', '@agent Continue', { confirmation: 'Continue' }),
          ),
          i: 0,
        },
        { kind: 1, k: ['__proto__', 'polluted'], v: true },
        { kind: 1, k: ['requests', 'length'], v: 4e9 },
        { kind: 1, k: ['requests', 9, 'result'], v: {} },
      ),
    ),
  );
  expect(found.prompts).toEqual(['First try.', 'Second try.']);
  expect({}).not.toHaveProperty('polluted');
});

test('a stopped request is read from what the window showed', async () => {
  const shown = (toolId, more) => ({
    kind: 'toolInvocationSerialized',
    toolId,
    toolCallId: toolId,
    isComplete: true,
    ...more,
  });
  const uri = { path: '/home/dev/shop/cart.js' };
  const range = { startLineNumber: 3, startColumn: 1, endLineNumber: 3, endColumn: 9 };
  const response = [
    { value: 'Editing ' },
    { kind: 'inlineReference', inlineReference: uri, name: 'cart.js' },
    shown('copilot_replaceString'),
    { value: '\n```\n' },
    { kind: 'textEditGroup', uri, edits: [[{ text: 'one\ntwo', range }], []] },
    { value: '\n```\n' },
    shown('run_in_terminal', {
      isConfirmed: { type: 5 },
      toolSpecificData: { commandLine: { original: 'rm -r build' } },
    }),
  ];
  const { entries } = await read(
    scratchFile('chat-1.jsonl', log(push({ ...CHAT_REQUEST, response, result: {} }))),
  );
  expect(entries.slice(1)).toMatchObject([
    { type: 'assistant', content: 'Editing `cart.js`' },
    { tool_category: 'edit', changes: [{ path: uri.path, added: 2, removed: 1 }] },
    { command: 'rm -r build', declined: true, is_error: false },
  ]);
});
