// A Codex thread that forks or starts a subagent is spread over several rollouts, which repeat each other.
import { describe, expect, test } from 'vitest';
import { importSessions } from '../../../engine/sessions/import/import.js';
import { listSessions, showSession, stats } from '../../../store/queries/index.js';
import { ledgerWith } from '../../support/history.js';
import { scratchFile, scratchFolder } from '../../support/reading.js';

/** Codex's ids are version 7 UUIDs, so a larger number here is a later moment. */
const idAt = (moment) => `019c0000-${String(moment).padStart(4, '0')}-7000-8000-000000000000`;
const PARENT = idAt(10);
const CHILD = idAt(20);
const GRANDCHILD = idAt(30);

const usageOf = ([input_tokens, cached_input_tokens, output_tokens]) => ({
  input_tokens,
  cached_input_tokens,
  output_tokens,
});
const header = (id, more = {}) => ['session_meta', { id, cwd: '/home/dev/shop', ...more }];
const item = (item) => ['event_msg', { type: 'item_completed', item }];
const tokenCount = (last, total) => [
  'event_msg',
  { type: 'token_count', info: { last_token_usage: usageOf(last), total_token_usage: usageOf(total) } },
];
const usageRecord = (response_id, usage) => [
  'token_usage_record',
  { response_id, model: 'gpt-5', usage: usageOf(usage) },
];
const turn = (moment, prompt, ...rest) => [
  ['turn_context', { turn_id: idAt(moment), model: 'gpt-5' }],
  item({ type: 'UserMessage', content: [{ type: 'text', text: prompt }] }),
  item({ type: 'AgentMessage', content: [{ type: 'Text', text: `Done: ${prompt}` }] }),
  ...rest,
];

/** Imports one rollout after another. Each begins a minute after the one that it is listed behind. */
async function imported(rollouts, order) {
  const { ledger } = await ledgerWith();
  const folder = scratchFolder();
  const files = rollouts.map((records, minute) =>
    scratchFile(
      `rollout-2026-03-02T10-0${minute}-00-${records[0][1].id}.jsonl`,
      records.map(([type, payload], ordinal) => ({
        timestamp: new Date(Date.UTC(2026, 2, 2, 10, minute, ordinal)).toISOString(),
        ordinal,
        type,
        payload,
      })),
      folder,
    ),
  );
  for (const file of order === 'parent first' ? files : files.toReversed())
    await importSessions(ledger, { paths: [file] });
  const { sessions } = await listSessions(ledger, {});
  return { ledger, sessions: sessions.toReversed(), totals: await stats(ledger, {}) };
}

const tokens = (input, cache_read, output) => ({ input, cache_read, output, cache_creation: 0 });

describe.each(['parent first', 'parent last'])('imported %s', (order) => {
  const counted = turn(11, 'Add tax.', tokenCount([1000, 300, 50], [1000, 300, 50]));
  const recorded = [...counted, usageRecord('resp_parent', [1000, 300, 50])];
  // A fork's running totals start at its parent's.
  const forkCounted = turn(21, 'Try rounding.', tokenCount([200, 80, 7], [1200, 380, 57]));
  const FORKS = {
    'points back to its parent': [
      [header(PARENT), ...recorded],
      [
        header(CHILD, { forked_from_id: PARENT, history_base: { thread_id: PARENT } }),
        ...forkCounted,
        usageRecord('resp_fork', [200, 80, 7]),
      ],
    ],
    "replays its parent's records": [
      [header(PARENT), ...counted],
      [header(CHILD, { forked_from_id: PARENT }), header(PARENT), ...counted, ...forkCounted],
    ],
  };

  test.for(Object.keys(FORKS))('a fork that %s pays only for its own turns', async (shape) => {
    const { sessions, totals } = await imported(FORKS[shape], order);
    expect(sessions).toMatchObject([
      { tokens: tokens(700, 300, 50), model_calls: 1 },
      { tokens: tokens(120, 80, 7), model_calls: 1, origin: { name: sessions[0].name } },
    ]);
    expect(totals).toMatchObject({ prompts: 2, tokens: tokens(820, 380, 57), provisional: false });
  });

  test("a subagent's tokens count once, in the session that started it", async () => {
    const parent = [
      header(PARENT),
      ...recorded,
      ['response_item', { type: 'function_call', name: 'spawn_agent', call_id: 'c1', arguments: '{}' }],
      item({ type: 'SubAgentActivity', id: 'c1', kind: 'started', agent_thread_id: CHILD }),
      ['response_item', { type: 'function_call_output', call_id: 'c1', output: '{}' }],
    ];
    const child = [
      header(CHILD, {
        session_id: PARENT,
        parent_thread_id: PARENT,
        agent_role: 'explorer',
        subagent_history_start_ordinal: parent.length + 1,
      }),
      ...parent,
      ...turn(21, 'Find the rates.', usageRecord('resp_child', [400, 100, 20])),
    ];
    // Older versions name only the direct parent, and write only running totals.
    const grandchild = [
      header(GRANDCHILD, { source: { subagent: { thread_spawn: { parent_thread_id: CHILD, depth: 2 } } } }),
      ...turn(31, 'Read rates.csv.', tokenCount([60, 10, 3], [60, 10, 3])),
    ];
    const { ledger, sessions, totals } = await imported([parent, child, grandchild], order);
    expect(sessions).toMatchObject([{ tokens: tokens(1050, 410, 73), model_calls: 3 }]);
    expect(totals).toMatchObject({ sessions: 1, prompts: 1, tokens: tokens(1050, 410, 73) });

    const { entries, subagents } = await showSession(ledger, { name: sessions[0].name });
    expect(entries.flatMap(({ spawned }) => spawned ?? [])).toEqual([CHILD]);
    expect(subagents.toSorted((a, b) => a.id.localeCompare(b.id))).toMatchObject([
      {
        id: CHILD,
        type: 'explorer',
        tokens: tokens(300, 100, 20),
        entries: [{ kind: 'task', content: 'Find the rates.' }, { content: 'Done: Find the rates.' }],
      },
      { id: GRANDCHILD, tokens: tokens(50, 10, 3) },
    ]);
  });
});
