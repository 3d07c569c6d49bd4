// One small conversation in each agent's format: a prompt, a command that fails, and an answer.
import { ClaudeSession } from '../../support/transcripts.js';

export const PROMPT = 'Why does the café total 合計 fail?';
export const ANSWER = 'Rounding.';
const time = (second) => `2026-03-02T10:00:0${second}.000Z`;
const text = (type, text) => [{ type, text }];

const codexItems = [
  {
    type: 'message',
    role: 'user',
    content: text('input_text', '<environment_context>x</environment_context>'),
  },
  { type: 'message', role: 'user', content: text('input_text', PROMPT) },
  {
    type: 'function_call',
    name: 'shell',
    call_id: 'c1',
    arguments: '{"command":["bash","-lc","make test"]}',
  },
  { type: 'function_call_output', call_id: 'c1', output: '{"output":"1 failed","metadata":{"exit_code":2}}' },
  { type: 'message', role: 'assistant', content: text('output_text', ANSWER) },
];
const usage = {
  input_tokens: 100,
  cached_input_tokens: 30,
  output_tokens: 20,
  reasoning_output_tokens: 5,
  total_tokens: 120,
};
const rollout = (...records) =>
  [
    ['session_meta', { id: 'thread-1', cwd: '/home/dev/shop', timestamp: time(0) }],
    ['turn_context', { model: 'gpt-5' }],
    ...records,
  ].map(([type, payload], at) => ({ timestamp: time(Math.min(at, 9)), type, payload }));
const item = (item) => ['event_msg', { type: 'item_completed', item }];
const tokenCount = [
  'event_msg',
  { type: 'token_count', info: { total_token_usage: usage, last_token_usage: usage } },
];

const geminiHeader = { sessionId: 'gem-1', projectHash: 'abc', startTime: time(0) };
const geminiCall = { id: 'c1', name: 'run_shell_command', args: { command: 'make test' } };
const geminiResult = [
  { functionResponse: { id: 'c1', response: { output: 'Output: 1 failed\nExit Code: 2' } } },
];
const geminiTurn = {
  id: 'm2',
  timestamp: time(2),
  type: 'gemini',
  content: '',
  model: 'gemini-2.5-pro',
  tokens: { input: 100, cached: 30, output: 15, thoughts: 5 },
};
const geminiMessages = [
  { id: 'm1', timestamp: time(1), type: 'user', content: [{ text: PROMPT }] },
  { ...geminiTurn, toolCalls: [{ ...geminiCall, status: 'success', result: geminiResult }] },
  { id: 'm3', timestamp: time(3), type: 'gemini', content: ANSWER },
];

const events = (...all) => all.map(([type, data], at) => ({ type, data, id: `e${at}`, timestamp: time(at) }));
const COUNTED = [70, 20, 30, 0];
const NONE = [0, 0, 0, 0];

/** `tokens` are input, output, cache reads and cache writes. `failures` is absent where a format shows none. */
export const SAMPLES = {
  claude: {
    file: 'session.jsonl',
    content: new ClaudeSession()
      .prompt(PROMPT)
      .tool('Bash', { command: 'make test' }, '1 failed', { isError: true })
      .answer(ANSWER).records,
    tokens: [20, 40, 60, 80],
    failures: 1,
  },
  'codex, bare items': {
    file: 'rollout-1.jsonl',
    content: [
      { id: 'thread-1', timestamp: time(0), instructions: null },
      { record_type: 'state' },
      ...codexItems,
    ],
    tokens: NONE,
    failures: 1,
  },
  'codex, token counts': {
    file: 'rollout-1.jsonl',
    content: rollout(...codexItems.map((each) => ['response_item', each]), tokenCount, tokenCount),
    tokens: COUNTED,
    failures: 1,
  },
  'codex, usage records': {
    file: 'rollout-1.jsonl',
    content: rollout(
      item({ type: 'UserMessage', id: 'i1', content: text('text', PROMPT) }),
      item({
        type: 'CommandExecution',
        id: 'i2',
        command: ['bash', '-lc', 'make test'],
        exit_code: 2,
        status: 'failed',
      }),
      ['response_item', codexItems.at(-1)],
      ['token_usage_record', { response_id: 'r1', model: 'gpt-5', usage }],
      tokenCount,
    ),
    tokens: COUNTED,
    failures: 1,
  },
  'gemini, log': {
    file: 'session-1.jsonl',
    content: [
      geminiHeader,
      geminiMessages[0],
      { ...geminiTurn, toolCalls: [{ ...geminiCall, status: 'executing' }] },
      ...geminiMessages.slice(1),
    ],
    tokens: COUNTED,
    failures: 1,
  },
  'gemini, document': {
    file: 'session-1.json',
    content: JSON.stringify({ ...geminiHeader, messages: geminiMessages }, null, 2),
    tokens: COUNTED,
    failures: 1,
  },
  copilot: {
    file: 'cop-1/events.jsonl',
    content: events(
      ['session.start', { sessionId: 'cop-1', context: { cwd: '/home/dev/shop' } }],
      ['user.message', { content: 'Injected.', source: 'skill-review' }],
      ['user.message', { content: PROMPT }],
      [
        'assistant.message',
        {
          content: '',
          toolRequests: [{ toolCallId: 'c1', name: 'bash', arguments: '{"command":"make test"}' }],
        },
      ],
      ['tool.execution_complete', { toolCallId: 'c1', success: false, result: '1 failed' }],
      ['assistant.message', { content: ANSWER }],
      [
        'session.shutdown',
        {
          modelMetrics: {
            'claude-sonnet-4.6': {
              usage: { inputTokens: 110, outputTokens: 20, cacheReadTokens: 30, cacheWriteTokens: 10 },
            },
          },
        },
      ],
    ),
    tokens: [70, 20, 30, 10],
    failures: 1,
  },
  amp: {
    file: 'T-1.json',
    content: JSON.stringify({
      id: 'T-1',
      created: Date.parse(time(0)),
      messages: [
        { role: 'user', content: text('text', PROMPT) },
        {
          role: 'assistant',
          content: [{ type: 'tool_use', id: 'c1', name: 'Bash', input: { cmd: 'make test' } }],
          usage: {
            model: 'gpt-5',
            inputTokens: 60,
            cacheCreationInputTokens: 10,
            cacheReadInputTokens: 30,
            outputTokens: 20,
          },
        },
        {
          role: 'user',
          content: [{ type: 'tool_result', toolUseID: 'c1', run: { status: 'error', error: '1 failed' } }],
        },
        { role: 'assistant', content: text('text', ANSWER) },
      ],
    }),
    tokens: COUNTED,
    failures: 1,
  },
  'cursor, lines': {
    file: 'agent-transcripts/cur-1.jsonl',
    content: [
      { role: 'user', message: { content: text('text', `<user_query>\n${PROMPT}\n</user_query>`) } },
      {
        role: 'assistant',
        message: { content: [{ type: 'tool_use', name: 'Shell', input: { command: 'make test' } }] },
      },
      { role: 'assistant', message: { content: text('text', ANSWER) } },
    ],
    tokens: NONE,
  },
  'cursor, text': {
    file: 'agent-transcripts/cur-1.txt',
    content: `user:\n<user_query>\n${PROMPT}\n</user_query>\n\nassistant:\n[Tool call] Shell\n  command: make test\n[Tool result]\n  1 failed\n\nassistant:\n${ANSWER}\n`,
    tokens: NONE,
  },
  aider: {
    file: '.aider.chat.history.md',
    content: `# aider chat started at 2026-03-02 10:00:00\n\n#### ${PROMPT}\n\n${ANSWER}\n\n> Applied edit to cart.js\n`,
    tokens: NONE,
  },
  'ox, flat': {
    file: '2026-03-02T10-00-dev-Ox12/raw.jsonl',
    content: [
      {
        type: 'header',
        metadata: { version: '1.0', agent_id: 'Ox12', created_at: time(0), agent_type: 'claude-code' },
      },
      { type: 'human', content: PROMPT, seq: 0, timestamp: time(1) },
      { type: 'tool', tool_name: 'Bash', tool_input: 'make test', tool_output: '1 failed', seq: 1 },
      { type: 'ai', content: ANSWER, seq: 2 },
    ],
    tokens: NONE,
  },
  'ox, nested': {
    file: '2026-03-02T10-00-dev-Ox13.jsonl',
    content: [
      { _meta: { schema_version: '1', session_id: 'Ox13', started_at: time(0) } },
      { type: 'message', timestamp: time(1), data: { role: 'user', content: PROMPT } },
      { type: 'tool_call', data: { tool_name: 'Bash', input: { command: 'make test' } } },
      { type: 'tool_result', data: { output: '1 failed' } },
      { type: 'message', data: { content: ANSWER } },
    ],
    tokens: NONE,
  },
};
