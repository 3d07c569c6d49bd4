// What each agent's records say was charged.
import { describe, expect, test } from 'vitest';
import { read, scratchFile } from '../../support/reading.js';
import { ClaudeSession } from '../../support/transcripts.js';

const counts = (input_tokens, output_tokens) => ({
  input_tokens,
  output_tokens,
  cache_read_input_tokens: 0,
  cache_creation_input_tokens: 0,
});
const brief = (calls) => calls.map(({ model, input, output }) => [model, input, output]);

describe('Claude Code', () => {
  const callsOf = async (session) => (await read(scratchFile(`${session.id}.jsonl`, session.text()))).calls;
  const asked = (options = {}) => new ClaudeSession({ model: 'small', ...options }).prompt('Go');

  test('a call has its speed, its region and its searches', async () => {
    const server_tool_use = { web_search_requests: 2 };
    const [fast, plain] = await callsOf(
      asked()
        .answer('A', {
          usage: { speed: 'fast', service_tier: 'standard', inference_geo: 'us', server_tool_use },
        })
        .answer('B', {
          usage: { speed: 'standard', service_tier: 'standard', inference_geo: 'not_available' },
        }),
    );
    expect(fast).toMatchObject({ tier: 'fast', region: 'us', web_searches: 2 });
    expect([plain.tier, plain.region, plain.web_searches]).toEqual([undefined, undefined, undefined]);
  });

  test('an answer that has no id of any kind is still a call', async () => {
    const session = asked().answer('A', { id: null, uuid: undefined, usage: counts(9, 3) });
    expect(brief(await callsOf(session))).toEqual([['small', 9, 3]]);
  });

  test('an advisor and a compaction are calls of their own, once for all lines of the answer', async () => {
    const iterations = [
      { type: 'compaction', ...counts(9000, 300) },
      { type: 'message', ...counts(700, 10) },
      { type: 'advisor_message', model: 'large', ...counts(5000, 400) },
      { type: 'message', ...counts(800, 20) },
    ];
    const id = 'msg_01AbCdEfGhIjKlMnOpQrStUv';
    const last = { id, usage: { ...counts(1500, 30), iterations } };
    const calls = await callsOf(
      asked()
        .answer('A', { id, usage: counts(700, 1) })
        .answer('B', last)
        .answer('C', last),
    );
    expect(brief(calls)).toEqual([
      ['small', 1500, 30],
      ['small', 9000, 300],
      ['large', 5000, 400],
    ]);
    expect(calls[0].largest_input).toBe(800);
  });

  test('an attempt that another model took over counts if it wrote anything', async () => {
    const attempts = (written) => ({
      ...counts(100, 50),
      iterations: [
        { type: 'message', model: 'large', ...counts(100, written) },
        { type: 'fallback_message', model: 'small', ...counts(100, 50) },
      ],
    });
    const calls = await callsOf(
      asked()
        .answer('A', { usage: attempts(0) })
        .answer('B', { usage: attempts(7) }),
    );
    expect(brief(calls)).toEqual([
      ['small', 100, 50],
      ['small', 100, 50],
      ['large', 100, 7],
    ]);
  });

  test("the search tool's fee goes to the call that asked, whose counts lack the search's tokens", async () => {
    const search = (session, options) => session.tool('WebSearch', { query: 'tax' }, 'Links', options);
    const session = asked();
    search(session, { details: { searchCount: 2, results: [] } });
    search(session, { details: { results: [{ tool_use_id: 'one', content: [] }, 'Found.'] } });
    search(session, { isError: true });
    expect((await callsOf(session)).map(({ web_searches, accuracy }) => [web_searches, accuracy])).toEqual([
      [2, 'incomplete'],
      [1, 'incomplete'],
      [undefined, undefined],
    ]);
  });

  test('an output count that cannot hold what was written is incomplete', async () => {
    const session = asked()
      .tool('Write', { file_path: 'a.js', content: 'let a;\n'.repeat(100) }, 'ok', { usage: counts(9, 3) })
      .answer('word '.repeat(100), { usage: counts(9, 110) })
      .answer('-'.repeat(1000), { usage: counts(9, 60) });
    session.records.at(-1).message.stop_reason = 'end_turn';
    expect((await callsOf(session)).map(({ accuracy }) => accuracy)).toEqual([
      'incomplete',
      undefined,
      undefined,
    ]);
  });

  test.for([{ id: 'relay' }, { id: 'msg_000000000000000000000000' }, { id: 'relay', requestId: 'req_1' }])(
    'a gateway that repeats %j collapses no calls, and splits none',
    async (ids) => {
      const used = (input, output) => ({ ...ids, usage: counts(input, output) });
      const conversation = (id) =>
        asked({ id })
          .answer('Two files.', used(0, 0))
          .tool('Read', { file_path: 'a' }, 'a', used(100, 10))
          .tool('Read', { file_path: 'b' }, 'b', used(100, 20))
          .answer('Read.', used(200, 5))
          .prompt('Again')
          .answer('Read.', used(200, 5));
      const [one, other] = ['1', '2'].map((end) => conversation(`aaaaaaaa-0000-4000-8000-00000000000${end}`));
      const calls = await callsOf(one);
      expect(brief(calls)).toEqual([
        ['small', 100, 20],
        ['small', 200, 5],
        ['small', 200, 5],
      ]);
      const idsOf = (calls) => calls.map(({ id }) => id);
      expect(new Set(idsOf([...calls, ...(await callsOf(other))])).size).toBe(6);
      expect(idsOf(await callsOf(one.fork('aaaaaaaa-0000-4000-8000-000000000003')))).toEqual(idsOf(calls));
    },
  );
});

test.for(['token_usage_record', 'token_count'])(
  "Codex's %s has cache writes once, the tier and searches",
  async (kind) => {
    const usage = (number) => ({
      input_tokens: 170 + number,
      cached_input_tokens: 50,
      cache_write_input_tokens: 20,
      output_tokens: 10,
    });
    const call = (number) =>
      kind === 'token_count'
        ? ['event_msg', { type: kind, info: { last_token_usage: usage(number) } }]
        : [kind, { response_id: `response-${number}`, usage: usage(number) }];
    const settings = (thread_settings) => ['event_msg', { type: 'thread_settings_applied', thread_settings }];
    const web = (type) => [
      'response_item',
      { type: 'web_search_call', status: 'completed', action: { type } },
    ];
    const id = '019c0000-0001-7000-8000-000000000000';
    const records = [
      ['session_meta', { id, cwd: '/home/dev/shop' }],
      ['turn_context', { model: 'gpt-5.5' }],
      settings({ service_tier: 'priority' }),
      web('search'),
      web('open_page'),
      call(0),
      settings({}),
      call(1),
    ].map(([type, payload]) => ({ timestamp: '2026-03-02T10:00:00.000Z', type, payload }));
    const { calls } = await read(scratchFile(`rollout-2026-03-02T10-00-00-${id}.jsonl`, records));
    expect(
      calls.map(({ input, cache_creation, tier, web_searches }) => [
        input,
        cache_creation,
        tier,
        web_searches,
      ]),
    ).toEqual([
      [100, 20, 'priority', 1],
      [101, 20, undefined, undefined],
    ]);
  },
);

describe('Copilot', () => {
  const start = [
    'session.start',
    { sessionId: 'aaaaaaaa-0000-4000-8000-000000000001', selectedModel: 'gpt-5' },
  ];
  const resume = ['session.resume', {}];
  const answer = (outputTokens) => ['assistant.message', { content: 'Done.', outputTokens }];
  const shutdown = [
    'session.shutdown',
    { modelMetrics: { 'gpt-5': { usage: { inputTokens: 900, outputTokens: 30 } } } },
  ];
  const WHOLE = [900, 30, undefined];

  test.for([
    ['with its shutdown is whole', [answer(30), shutdown], [WHOLE]],
    ['without its shutdown is incomplete', [answer(7)], [[0, 7, 'incomplete']]],
    [
      'that was killed counts beside the next',
      [answer(7), resume, answer(30), shutdown],
      [WHOLE, [0, 7, 'incomplete']],
    ],
    [
      'with no counts is marked beside one that has them',
      [answer(), shutdown, resume, answer()],
      [WHOLE, [0, 0, 'incomplete']],
    ],
    ['with no counts has no calls', [answer()], []],
  ])('a run %s', async ([, events, expected]) => {
    const records = [start, ...events].map(([type, data], at) => ({
      type,
      data,
      id: `event-${at}`,
      timestamp: '2026-03-02T10:00:00.000Z',
    }));
    const { calls } = await read(scratchFile('events.jsonl', records));
    expect(calls.map(({ input, output, accuracy }) => [input, output, accuracy])).toEqual(expected);
  });
});

test("Aider's rounded counts are approximate, and go to the model that was announced", async () => {
  const lines = [
    '# aider chat started at 2026-03-02 10:00:00',
    '> Main model: large with architect edit format  ',
    '> Editor model: small with editor-diff edit format  ',
    '#### Round it  ',
    'Tokens: 9k sent, 9k received. That line is part of the answer.',
    '> Tokens: 12k sent, 1.5k cache write, 8.2k cache hit, 340 received.  ',
    'Edited.',
    '> Tokens: 2,345 sent, 1.1k received. Cost: $0.01 message, $0.02 session.  ',
    '#### /model other  ',
    '> Model: other with whole edit format  ',
    '#### Again  ',
    'Done.',
    '> 800 prompt tokens, 56 completion tokens, $0.004 cost  ',
  ];
  const { calls } = await read(scratchFile('.aider.chat.history.md', `${lines.join('\n\n')}\n`));
  expect(brief(calls)).toEqual([
    ['large', 2300, 340],
    ['small', 2345, 1100],
    ['other', 800, 56],
  ]);
  expect(calls[0]).toMatchObject({ cache_creation: 1500, cache_read: 8200, accuracy: 'approximate' });
});
