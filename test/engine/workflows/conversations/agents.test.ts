import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { readVerdict } from '../../../../engine/workflows/nodes/agents/classify.js';
import { packagePath } from '../../../../store/base/package.js';
import { problemsWith } from '../../../../store/records/conversations/providers.js';
import { startModel } from '../../../support/agents/model.mjs';
import { end, eventually, linesOf, workflowFiles, Workshop } from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

/** A ledger whose provider `openai` answers from a script. Commands that reach it must not block this process. */
async function withModel(script, w = new Workshop().init()) {
  const log = writeFile(w.path('requests.jsonl'), '');
  const server = await startModel({ script, port: 0, log });
  onTestFinished(() => server.close().closeAllConnections());
  w.commit({
    'daybook.yaml': `format: 1\nagents: {max_parallel: 1, openai: {base_url: "http://127.0.0.1:${server.address().port}/v1", model: gpt-4o}}\nengine: {stop_grace_sec: 0}\n`,
  });
  return Object.assign(w, { requests: () => linesOf(log).map((line) => JSON.parse(line)) });
}

const answering = (when, ...texts) => ({
  when,
  steps: texts.map((text) => (typeof text === 'string' ? { text } : text)),
});

test.for([
  ['{"verdict": " BUG!", "confidence": "85"}', false, { verdict: 'Bug', confidence: 0.85, fuzzy: false }],
  [
    '<think>{"verdict":"Bug"}</think>Sure: {"verdict": "feature request"} {}',
    false,
    { verdict: 'Feature request' },
  ],
  ['It is a bug', false, { verdict: undefined }],
  ['It is a bug', true, { verdict: 'Bug', fuzzy: true }],
  ['bog', true, { verdict: 'Bug', fuzzy: true }],
  ['...', true, { verdict: undefined }],
])('the answer %j, fuzzy %s', ([raw, fuzzy_match, expected]) => {
  expect(
    readVerdict({ output_cases: ['Bug', 'Feature request'], normalize: true, fuzzy_match }, raw),
  ).toMatchObject(expected);
});

test.for([
  [{ tools: ['bash(git diff:*)', 'read'], max_turns: 3 }, []],
  [{ provider: 'codex', tools: ['Read'], max_turns: 3 }, ['tools', 'max_turns']],
  [{ provider: 'opencode', tools: ['Edit'] }, ['tools']],
  [{ provider: 'gemini', tools: ['Bash(ls)'] }, ['tools']],
  [{ provider: 'openai', tools: ['Read'] }, ['tools']],
  [{ tools: ['Raed'] }, ['tools']],
  [{ provider: 'cluade' }, ['provider']],
])('what cannot be enforced in %j', ([options, fields]) => {
  expect(problemsWith(options).map(({ field }) => field)).toEqual(fields);
});

test('a run with a cost limit stops at a model that has no price, until it has one', async () => {
  const w = await withModel({ routes: [] });
  const ask = { type: 'agent', provider: 'openai', model: 'house-model', prompt: 'Hello' };
  w.define(
    'dear',
    [
      { ...ask, id: 'one' },
      { ...ask, id: 'two' },
    ],
    { max_cost_usd: 5 },
  );
  expect(await w.later(['run', 'dear'])).toMatchObject({
    status: 'failed',
    error: { message: expect.stringMatching(/no price.*max_cost_usd.*prices refresh/) },
    usage: { model_calls: 1, cost_usd: null, cost_incomplete: true },
  });
  w.daybook(['prices', 'refresh', '-'], { input: 'models: {house-model: {input: 0, output: 0}}' });
  expect(await w.later(['run', 'dear'])).toMatchObject({
    status: 'success',
    usage: { model_calls: 2, cost_usd: 0, cost_incomplete: false },
  });
});

test('a run with a cost limit stops at an answer that comes with no token counts', async () => {
  const usage = { input: 0, output: 0, cache_read: 0, cache_creation: 0 };
  const w = await withModel({ routes: [answering('Hello', { text: 'Hi', usage })] });
  w.define('dear', [{ id: 'one', type: 'agent', provider: 'openai', prompt: 'Hello' }], { max_cost_usd: 5 });
  expect(await w.later(['run', 'dear'])).toMatchObject({
    error: { message: expect.stringContaining('did not report the tokens') },
    usage: { cost_usd: null, unmetered_prompts: 1 },
  });
});

test('classify asks again, counts every call, and falls to default when unsure', async () => {
  const w = await withModel({
    routes: [
      answering('First', 'Neither', '{"verdict":"b"}'),
      answering('Second', '{"verdict":"a","confidence":0.4}'),
    ],
  });
  const classify = { type: 'classify', provider: 'openai', output_cases: ['a', 'b'] };
  w.commit({ 'workflows/sort/ask.md': Buffer.from('\ufeffFirst, {{.Workflow.ID}}', 'utf16le') });
  const nodes = [
    {
      ...classify,
      id: 'one',
      prompt_file: 'ask.md',
      retry_on_mismatch: 1,
      examples: [{ input: 'x', output: 'a' }],
    },
    { ...classify, id: 'two', prompt: 'Second', confidence_threshold: 0.5 },
    { id: 'gone', type: 'agent', provider: 'codex', prompt: 'Hello' },
  ];
  w.define('sort', nodes, {
    edges: [
      { from: 'one', to: 'two', case: 'default' },
      { from: 'two', to: 'gone', case: 'default' },
    ],
  });
  const run = await w.later(['run', 'sort']);
  expect(run.outputs).toMatchObject({
    one: { verdict: 'b', fuzzy: false, usage: { model_calls: 2 } },
    two: { verdict: 'default', confidence: 0.4 },
  });
  expect(run.error.message).toContain('the program "codex"');
  expect(w.requests()[0].user[0]).toMatch(/^First, sort\n\nFor example, "x" is "a"/);
  expect(w.json(['stats'])).toMatchObject({
    sessions: 3,
    cost_usd: run.usage.cost_usd,
    tokens: { input: 113 + 126 + 139 },
  });

  const { out } = w.json(['build', '--no-search']);
  const page = (path) => fs.readFileSync(`${out}/${path}/index.html`, 'utf8');
  expect(page(`runs/${run.run_id}`)).toContain(`sessions/${run.sessions[0]}/`);
  expect(page(`sessions/${run.sessions[0]}`)).toContain(`runs/${run.run_id}/`);
  expect(page('workflows/sort')).toContain('$0.01');
});

test('the starter workflow summarises a session that ends, and never its own', async () => {
  const w = await withModel({
    routes: [
      answering(
        'Summarise',
        'No JSON',
        '{"title": "Mend the cart", "summary": "It adds up now."}',
        '{"title": "Fix the total", "summary": "Done."}',
      ),
    ],
  });
  const path = 'workflows/summarize-sessions/workflow.yaml';
  w.commit({
    [path]: fs
      .readFileSync(packagePath(`content/starter/${path}`), 'utf8')
      .replace('enabled: false', 'enabled: true')
      .replace('provider: claude', 'provider: openai'),
  });
  const history = [
    {
      _meta: {
        schema_version: '1',
        agent_id: 'one',
        source: 'agent_reconstruction',
        started_at: '2026-03-02T10:00:00Z',
      },
    },
    { seq: 1, type: 'user', content: 'Fix it', ts: '2026-03-02T10:00:00Z' },
  ];
  const { session_name } = w.json(['capture-prior', '-'], {
    input: history.map((line) => JSON.stringify(line)).join('\n'),
  });
  for (let pass = 0; pass < 2; pass++) await w.later(['engine', '--once']);
  expect(w.runs()).toMatchObject([{ status: 'success', usage: { model_calls: 2 } }]);
  expect(w.json(['session', 'show', session_name]).summary).toMatchObject({
    title: 'Mend the cart',
    written: { by: 'openai' },
  });

  const again = await w.later(['session', 'summarize', session_name, '--with', 'openai']);
  expect([again.summary.title, w.requests().length]).toEqual(['Fix the total', 3]);

  // The script is used up, and what the model says from here on is no summary.
  const { error } = await w.later(['session', 'summarize', session_name, '--with', 'openai']);
  expect(error).toMatchObject({ code: 'invalid-summary', fix: expect.stringContaining('another model') });
  expect([w.json(['session', 'show', session_name]).summary.title, w.requests().length]).toEqual([
    'Fix the total',
    5,
  ]);
});

test('input for a busy conversation waits in order, and survives kill -9', async () => {
  const w = await withModel({
    routes: [answering('Stall', { text: 'Never', delay_ms: 100_000 })],
    side: { text: 'Heard.' },
  });
  const talk = [
    { id: 'thread', type: 'session_init', session_id: 'ours' },
    { id: 'say', type: 'agent', provider: 'openai', prompt: '{{.Event.Payload.text}}' },
  ];
  w.define('talk', talk, { concurrency: 2 });
  await w.later(['conversation', 'send', 'ours', 'Begin', '--provider', 'openai']);
  const engine = w.start(['engine']);
  w.commit({ 'workflows/talk/requests/1.yaml': 'text: Stall' });
  await eventually(() => expect(w.requests()).toHaveLength(2));
  w.commit({ 'workflows/talk/requests/2.yaml': 'text: From a run' });
  for (const text of ['One', 'Two']) w.json(['conversation', 'send', 'ours', text, '--no-wait']);
  await eventually(() => expect(w.runs().map(({ nodes }) => nodes.say)).toEqual(['running', 'running']));
  expect(w.json(['conversation', 'show', 'ours'])).toMatchObject({ status: 'running', pending: 2 });
  await engine.killGroup();

  await w.later(['engine', '--once']);
  expect(w.statuses().toSorted()).toEqual(['failed', 'success']);
  const asked = w.requests().at(-1).user;
  expect([asked.filter((text) => text !== 'From a run'), asked.length]).toEqual([['Begin', 'One', 'Two'], 4]);

  w.json(['conversation', 'reset', 'ours']);
  await w.later(['conversation', 'send', 'ours', 'Anew']);
  expect([w.requests().at(-1).user, w.json(['conversation', 'show', 'ours']).messages.length]).toEqual([
    ['Anew'],
    10,
  ]);
  w.json(['conversation', 'delete', 'ours']);
  expect([w.json(['conversation', 'list']).conversations, w.json(['stats']).sessions]).toEqual([[], 2]);
});

test('a conversation may have any id, and a turn that cannot be filed yet holds up only its own', async () => {
  const w = await withModel({ side: { text: 'Heard.' } });
  const send = (id) => w.later(['conversation', 'send', id, 'Hello', '--provider', 'openai']);
  const inTheWay = writeFile(`${w.ledger}/conversations/blocked`, 'A note of my own.');
  expect(await send('blocked')).toMatchObject({ text: 'Heard.', session: null });
  expect(await send('ticket: 12?')).toMatchObject({ text: 'Heard.', session: expect.any(String) });
  expect((await send('blocked')).error.code).toBe('edit-in-the-way');
  fs.rmSync(inTheWay);
  await w.later(['engine', '--once']);
  const { conversations } = w.json(['conversation', 'list']);
  expect(conversations.map(({ id }) => id).sort()).toEqual(['blocked', 'ticket: 12?']);

  await send('blocked/again');
  expect(w.json(['verify']).problems).toEqual([]);
  w.json(['conversation', 'delete', 'blocked']);
  expect(w.json(['conversation', 'list']).conversations.map(({ id }) => id)).toEqual([
    'blocked/again',
    'ticket: 12?',
  ]);
});

test('two clones that use one conversation both keep their sessions', async () => {
  const w = await withModel({ side: { text: 'Heard.' } }, new Workshop().share('--no-engine'));
  w.push(workflowFiles('idle', [end('done')]));
  const other = w.clone('other');
  for (const ledger of [w.ledger, other])
    await w.later(['conversation', 'send', 'ours', 'Hello', '--provider', 'openai'], { ledger });
  for (const ledger of [w.ledger, other, w.ledger]) w.json(['sync'], { ledger });
  expect([
    w.json(['stats']).sessions,
    w.json(['conversation', 'list']).conversations.length,
    w.json(['verify']).ok,
  ]).toEqual([2, 1, true]);
});
