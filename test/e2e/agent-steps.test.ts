// Workflows that put the real agent programs to work, against a scripted model.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../store/base/package.js';
import { Rig, shellStep } from '../support/agents/rig.js';
import { end, shell, Workshop } from '../support/workflows.js';
import { writeFile } from '../support/world.js';

const SECRET = 'plain words that only this run knows';
const MODELS = { gemini: 'gemini-2.5-pro' };

for (const provider of ['claude', 'codex', 'gemini', 'opencode']) {
  test(`${provider} works within its tools, goes on with its conversation, and is counted once`, async (context) => {
    const w = new Workshop().init();
    const rig = new Rig(context, w, [provider]);
    const step = (id, prompt, more = {}) => ({
      id,
      type: 'agent',
      provider,
      model: MODELS[provider],
      prompt,
      ...more,
    });
    w.commit({
      'presets/terse/agent.md': 'Be terse, always.',
      'workflows/work/private.txt': 'Not for the model',
    });
    const nodes = [
      step('write', 'Write a note about {{.Secret.WORDS}}', { tools: ['Bash'], preset: 'terse' }),
      step('bare', '/clear Now try with no tools, and see @private.txt'),
      shell('look', 'ls *.md'),
      step('fail', 'Provoke a refusal', { session: 'new', on_failure: 'skip' }),
    ];
    w.define('work', nodes, { env: [{ name: 'WORDS', widget: 'secret' }] });
    const routes = [
      { when: 'Provoke', steps: [{ error: { status: 400, message: 'scripted refusal' } }] },
      { when: 'Now try', steps: [shellStep(provider, 'touch forbidden.md'), { text: 'I could not.' }] },
      {
        when: 'Write a note',
        steps: [{ text: 'Writing.', ...shellStep(provider, 'touch note.md') }, { text: 'Written, café.' }],
      },
    ];
    const run = JSON.parse(
      rig.daybook(['run', 'work', '--json'], {
        routes,
        env: { DAYBOOK_SECRET_WORDS: SECRET },
        status: null,
      }).stdout,
    );
    const { write, bare, look, fail } = run.outputs;
    expect([run.error, run.warnings]).toEqual([undefined, []]);
    expect([write.text, bare.text, look.stdout, bare.session]).toEqual([
      'Written, café.',
      'I could not.',
      'note.md\n',
      write.session,
    ]);
    expect(fail.error).toContain('scripted refusal');
    expect(
      rig
        .requests()
        .flatMap(({ tools }) => tools)
        .join(),
    ).not.toMatch(/read|web|agent|task/i);
    const said = JSON.stringify(rig.requests());
    expect([said.includes('Be terse, always.'), said.includes('Not for the model')]).toEqual([true, false]);

    const answered = rig.requests().filter(({ usage }) => usage);
    const output = (requests) => requests.reduce((sum, { usage }) => sum + usage.output, 0);
    expect([write.usage.output_tokens, bare.usage.output_tokens]).toEqual([
      output(answered.slice(0, 2)),
      output(answered.slice(2)),
    ]);
    expect(w.json(['session', 'show', write.session])).toMatchObject({
      session: { project: 'work', source: 'workflow' },
      runs: [{ run_id: run.run_id }],
    });
    w.json(['import']);
    expect(w.json(['stats'])).toMatchObject({
      cost_usd: run.usage.cost_usd,
      tokens: { output: output(answered) },
    });
    expect(w.history()).not.toContain(SECRET);

    const reply = rig.daybook(['conversation', 'send', write.session_id, 'Remember?'], {
      routes: [{ when: 'Remember?', steps: [{ text: 'I do.' }] }],
    });
    expect([reply.stdout, JSON.stringify(rig.requests().at(-1).body).includes('Written, café.')]).toEqual([
      'I do.\n',
      true,
    ]);
    expect(w.json(['verify']).problems).toEqual([]);
  });
}

test('claude is stopped at max_turns', (context) => {
  const provider = 'claude';
  const w = new Workshop().init();
  w.define('loop', [
    {
      id: 'go',
      type: 'agent',
      provider,
      model: MODELS[provider],
      prompt: 'Go',
      tools: ['Bash'],
      max_turns: 2,
    },
  ]);
  const rig = new Rig(context, w, [provider]);
  const run = JSON.parse(
    rig.daybook(['run', 'loop', '--json'], { steps: Array(4).fill(shellStep(provider, 'true')), status: 1 })
      .stdout,
  );
  expect([run.error.message, run.usage.model_calls]).toEqual([expect.stringMatching(/max.* turns/i), 2]);
});

test('max_cost_usd stops an agent in the middle of its turn, and a clean worktree goes', (context) => {
  const w = new Workshop().init();
  const code = w.path('code');
  w.exec('sh', ['-c', 'git init -q -b main code; git -C code commit -q --allow-empty -m Start']);
  w.define(
    'dear',
    [{ id: 'go', type: 'agent', prompt: 'Go', tools: ['Bash'], workspace: code, worktree: true }],
    { max_cost_usd: 0.001 },
  );
  const steps = [shellStep('claude', 'true'), { delay_ms: 60_000, text: 'Too late.' }];
  const run = JSON.parse(
    new Rig(context, w, ['claude']).daybook(['run', 'dear', '--json'], { steps, status: 1 }).stdout,
  );
  expect(run).toMatchObject({
    error: { message: expect.stringContaining('max_cost_usd') },
    usage: { model_calls: 1, cost_usd: w.json(['stats']).cost_usd },
  });
  expect([w.git(code, 'branch'), w.git(code, 'worktree', 'list').split('\n').length]).toEqual(['* main', 1]);
});

test('a Slack thread goes through classify, an agent in a worktree and a table, also after a restart', (context) => {
  const w = new Workshop().init();
  const code = w.path('code');
  w.exec('sh', ['-c', 'git init -q -b main code; git -C code commit -q --allow-empty -m Start']);
  w.daybook([
    'table',
    'create',
    'bugs',
    '--schema',
    writeFile(w.path('bugs.yaml'), 'columns: [{name: report, type: string}, {name: branch, type: string}]'),
  ]);
  w.commit({
    'connectors/slack.yaml':
      'module: slack\nconfig: {base_url: "http://127.0.0.1:18081"}\nsecrets: {bot_token: BOT, app_token: APP}\n',
  });
  const reply = {
    channel: '{{.Event.Payload.channel_id}}',
    thread_ts: '{{.Event.Payload.thread}}',
    text: '<@{{.Event.Payload.user}}> {{.Node.fix.text}}',
  };
  const nodes = [
    {
      id: 'sort',
      type: 'classify',
      prompt: 'Sort this.',
      input: '{{.Event.Payload.text}}',
      output_cases: ['Bug'],
    },
    {
      id: 'fix',
      type: 'agent',
      prompt: 'Fix: {{.Event.Payload.text}}',
      tools: ['Write'],
      workspace: code,
      worktree: true,
    },
    {
      id: 'note',
      type: 'datatable_insert',
      table: 'bugs',
      row: { report: '{{.Event.Payload.text}}', branch: '{{.Node.fix.branch}}' },
    },
    { id: 'reply', type: 'channel', channel: 'slack', op: 'send_message', args: reply },
    end('other'),
  ];
  const edges = [
    { from: 'sort', to: 'fix', case: 'Bug' },
    { from: 'sort', to: 'other', case: 'default' },
    { from: 'fix', to: 'note' },
    { from: 'note', to: 'reply' },
  ];
  w.define('triage', nodes, { edges, triggers: [{ type: 'channel', channel: 'slack' }] });

  const rig = new Rig(context, w, ['claude']);
  const steps = [
    { tools: [{ name: 'Write', input: { file_path: 'fix.txt', content: 'fixed' } }] },
    { text: 'Fixed, <!channel>.' },
    { text: 'Still fixed.' },
  ];
  const story = [
    packagePath('test/support/services/slack-story.mjs'),
    '18081',
    'It adds 1 &amp; 1 wrongly',
    'Are you sure?',
  ];
  const { stdout } = rig.exec(process.execPath, story, {
    steps,
    side: { text: '```json\n{"verdict": "bug.", "confidence": 0.9}\n```' },
    env: { DAYBOOK_LEDGER: w.ledger },
  });
  expect(JSON.parse(stdout)).toMatchObject([
    { channel: 'C1', thread_ts: '1.000100', text: '<@U1> Fixed, &lt;!channel&gt;.' },
    { thread_ts: '1.000100', text: '<@U1> Still fixed.' },
  ]);
  expect(JSON.stringify(rig.requests().at(-1).body)).toContain('Fix: It adds 1 & 1 wrongly');

  const [first, second] = w.runs().map((run) => w.show(run).outputs.fix);
  expect([second.worktree, second.session, fs.readFileSync(join(first.worktree, 'fix.txt'), 'utf8')]).toEqual(
    [first.worktree, first.session, 'fixed'],
  );
  expect(w.json(['table', 'query', 'bugs']).rows).toMatchObject([
    { report: 'It adds 1 & 1 wrongly', branch: first.branch },
    { branch: first.branch },
  ]);
  expect(w.json(['conversation', 'list']).conversations).toMatchObject([
    { id: 'slack_C1_1.000100', origin: 'slack', status: 'idle' },
  ]);
  expect([w.git(code, 'status', '-s'), w.json(['session', 'show', first.session]).session.project]).toEqual([
    '',
    'code',
  ]);
});
