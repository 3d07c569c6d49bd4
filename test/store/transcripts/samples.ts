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
const millis = (second) => Date.parse(time(second));

export const OPENCODE_EXPORT = {
  info: {
    id: 'ses_1',
    projectID: 'p1',
    directory: '/home/dev/shop',
    title: 'Totals',
    time: { created: millis(0) },
  },
  messages: [
    {
      info: { id: 'msg_1', role: 'user', time: { created: millis(1) } },
      parts: [{ id: 'prt_1', type: 'text', text: PROMPT }],
    },
    {
      info: {
        id: 'msg_2',
        role: 'assistant',
        modelID: 'gpt-5',
        time: { created: millis(2) },
        tokens: { input: 70, output: 15, reasoning: 5, cache: { read: 30, write: 0 } },
      },
      parts: [
        { id: 'prt_2', type: 'step-start' },
        {
          id: 'prt_3',
          type: 'tool',
          tool: 'bash',
          state: {
            status: 'completed',
            input: { command: 'make test' },
            output: '1 failed',
            metadata: { exit: 2 },
          },
        },
        { id: 'prt_4', type: 'text', text: ANSWER },
      ],
    },
  ],
};

export const CHAT_REQUEST = {
  requestId: 'request_1',
  timestamp: millis(1),
  modelId: 'copilot/claude-sonnet-4.6',
  message: { text: PROMPT },
  response: [
    {
      kind: 'toolInvocationSerialized',
      toolId: 'run_in_terminal',
      toolCallId: 'shown-1',
      isComplete: true,
      toolSpecificData: { commandLine: { original: 'make test' }, terminalCommandState: { exitCode: 2 } },
    },
    { value: ANSWER },
  ],
  result: {
    metadata: {
      promptTokens: 100,
      outputTokens: 20,
      toolCallRounds: [
        {
          response: '',
          toolCalls: [{ id: 'c1', name: 'run_in_terminal', arguments: '{"command":"make test"}' }],
        },
        { response: ANSWER, toolCalls: [] },
      ],
      toolCallResults: { c1: { content: [{ value: { node: { children: [{ text: '1 failed' }] } } }] } },
    },
  },
};

const wrapped = (...messages) =>
  messages.map((message, at) => ({ type: 'message', id: `m${at}`, timestamp: time(at + 1), message }));
const shortLine = (type, second, content) => ({
  v: 1,
  agent: 'quill',
  cli_version: '0.9.0',
  type,
  ts: time(second),
  content,
});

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
  'copilot, chat document': {
    file: 'chat-1.json',
    content: JSON.stringify({ version: 3, sessionId: 'chat-1', requests: [CHAT_REQUEST] }, null, 2),
    tokens: [100, 20, 0, 0],
    failures: 1,
  },
  'copilot, chat log': {
    file: 'chat-1.jsonl',
    content: [
      { kind: 0, v: { version: 3, sessionId: 'chat-1', requests: [] } },
      { kind: 2, k: ['requests'], v: [{ ...CHAT_REQUEST, response: [{ value: 'Rou' }], result: undefined }] },
      { kind: 2, k: ['requests', 0, 'response'], i: 0, v: CHAT_REQUEST.response },
      { kind: 1, k: ['requests', 0, 'result'], v: CHAT_REQUEST.result },
    ],
    tokens: [100, 20, 0, 0],
    failures: 1,
  },
  'opencode, export': {
    file: 'export.json',
    content: JSON.stringify(OPENCODE_EXPORT, null, 2),
    tokens: COUNTED,
    failures: 1,
  },
  pi: {
    file: 'pi-1.jsonl',
    content: [
      { type: 'session', version: 3, id: 'pi-1', timestamp: time(0), cwd: '/home/dev/shop' },
      ...wrapped(
        { role: 'user', content: text('text', PROMPT) },
        {
          role: 'assistant',
          model: 'gpt-5',
          content: [{ type: 'toolCall', id: 'c1', name: 'bash', arguments: { command: 'make test' } }],
          usage: { input: 70, output: 20, cacheRead: 30, cacheWrite: 0 },
        },
        {
          role: 'toolResult',
          toolCallId: 'c1',
          content: text('text', 'Command exited with code 2'),
          isError: true,
        },
        { role: 'assistant', content: text('text', ANSWER) },
      ),
    ],
    tokens: COUNTED,
    failures: 1,
  },
  droid: {
    file: 'droid-1.jsonl',
    content: [
      { type: 'session_start', id: 'droid-1', sessionTitle: 'New Session', cwd: '/home/dev/shop' },
      ...wrapped(
        {
          role: 'user',
          content: [...text('text', '<system-reminder>Injected.</system-reminder>'), ...text('text', PROMPT)],
        },
        {
          role: 'assistant',
          content: [{ type: 'tool_use', id: 'c1', name: 'Execute', input: { command: 'make test' } }],
        },
        { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'c1', content: 'Error: 1 failed' }] },
        { role: 'assistant', content: text('text', ANSWER) },
      ),
    ],
    tokens: NONE,
    failures: 1,
  },
  'entire, short form': {
    file: 'quill-1.jsonl',
    content: [
      shortLine('user', 1, [{ text: PROMPT }]),
      shortLine('assistant', 2, [
        {
          type: 'tool_use',
          name: 'Bash',
          input: { command: 'make test' },
          result: { output: '1 failed', status: 'error' },
        },
        ...text('text', ANSWER),
      ]),
    ],
    tokens: NONE,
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
