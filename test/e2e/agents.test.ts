// The real agent programs, against a scripted model.
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import fg from 'fast-glob';
import { expect, test } from 'vitest';
import { accountFor } from '../support/accounting.js';
import { Rig, shellStep } from '../support/agents/rig.js';
import { read } from '../support/reading.js';
import { Shop } from '../support/shop.js';
import { eventually } from '../support/workflows.js';
import { World } from '../support/world.js';

const LIST_HOOKS = [
  { id: 1, method: 'initialize', params: { clientInfo: { name: 'test', version: '1' } } },
  { method: 'initialized' },
  { id: 2, method: 'hooks/list', params: { cwds: ['.'] } },
];

/** Does what a person does under /hooks. */
async function trustHooks(shop, rig) {
  const append = (text) => fs.appendFileSync(join(shop.home, '.codex/config.toml'), text);
  append(`\n[projects."${shop.code}"]\ntrust_level = "trusted"\n`);
  const server = rig.spawn('codex', ['app-server'], { cwd: shop.code });
  server.child.stdin.write(
    LIST_HOOKS.map((message) => `${JSON.stringify(message)}\n`)
      .join('')
      .replace('"."', JSON.stringify(shop.code)),
  );
  const { result } = await eventually(() => JSON.parse(/^{"id":2.*\n/m.exec(server.stdout)[0]));
  await server.killGroup();
  for (const { key, currentHash } of result.data[0].hooks)
    append(`[hooks.state."${key}"]\ntrusted_hash = "${currentHash}"\n`);
}

for (const agent of ['claude', 'codex', 'gemini', 'opencode']) {
  test(`${agent} is recorded, rewound, and resumed on another machine`, async (context) => {
    const shop = new Shop();
    const rig = new Rig(context, shop, [agent]);
    shop.enable('--agent', agent);
    if (agent === 'codex') {
      expect(shop.daybook(['doctor']).stdout).toContain('Codex skips the hooks');
      await trustHooks(shop, rig);
      // Codex trusts a hook only as it was.
      const trusted = shop.read('.codex/hooks.json');
      shop.write('.codex/hooks.json', trusted.replace('"type"', '"timeout": 5, "type"'));
      expect(shop.daybook(['status']).stdout).toContain('Codex skips the hooks');
      shop.write('.codex/hooks.json', trusted);
    }
    expect(shop.json(['doctor']).checks.filter(({ status }) => status !== 'ok')).toEqual([]);
    const turn = (prompt, command, resume = undefined) =>
      rig.turn(agent, prompt, { cwd: shop.code, resume, steps: [shellStep(agent, command)] });

    turn('Add a discount', 'echo discount >> cart.txt');
    const { id } = await eventually(() => shop.sessions().at(0) ?? expect.fail('not filed yet'));
    turn('Try a wrong turn', 'echo wrong >> cart.txt', id);
    const { transcript } = shop.here('rewind', shop.checkpoint('Add a discount'), '--yes');
    shop.sh('echo mine >> cart.txt');
    turn('Add the tax', 'echo tax >> cart.txt', id);
    const asked = JSON.stringify(rig.requests().at(-1).body);
    expect([asked.includes('Add a discount'), asked.includes('wrong turn')]).toEqual([
      true,
      transcript === null,
    ]);
    expect(transcript === null).toBe(agent === 'opencode');

    shop.sh('git commit -qam Cart');
    expect(shop.blame('cart.txt', 2, 3, 4)).toEqual(['Add a discount', 'human', 'Add the tax']);
    expect(shop.sessions()).toMatchObject([{ agent, source: 'record', prompts: 3, model_calls: 6 }]);
    expect(shop.here('status').hook_failures).toEqual([]);

    const other = new World();
    const [otherRig, cwd] = [new Rig(context, other, [agent]), other.path('clone')];
    other.git(other.dir, 'clone', '-q', shop.code, cwd);
    other.git(other.dir, 'clone', '-q', shop.ledger, other.ledger);
    expect(otherRig.daybook(['resume', 'HEAD'], { cwd }).stdout).toContain(id);
    otherRig.turn(agent, 'Go on', { cwd, resume: id });
    expect(JSON.stringify(otherRig.requests().at(-1).body)).toMatch(/Add a discount.*Add the tax.*Go on/);
  });
}

test("a subagent's task leaves a checkpoint, and its lines belong to the turn that started it", async (context) => {
  const shop = new Shop();
  const rig = new Rig(context, shop, ['claude']);
  const task = {
    name: 'Agent',
    input: {
      description: 'Edit',
      prompt: 'Do the subtask',
      subagent_type: 'general-purpose',
      run_in_background: false,
    },
  };
  const routes = [{ when: 'Do the subtask', steps: [shellStep('claude', 'echo sub >> cart.txt')] }];
  shop.enable();
  rig.turn('claude', 'Hand it off', {
    cwd: shop.code,
    routes,
    steps: [{ tools: [task] }, shellStep('claude', 'git commit -qam Sub')],
  });
  expect(shop.blame('cart.txt', 2)).toEqual(['Hand it off']);
  expect(
    shop
      .here('checkpoint', 'list')
      .checkpoints.map(({ kind }) => kind)
      .sort(),
  ).toEqual(['commit', 'task', 'turn']);
});

test('a prompt that reaches the real Claude Code in mid-turn counts once, and all its text is accounted for', async (context) => {
  const shop = new Shop();
  const rig = new Rig(context, shop, ['claude']);
  const flags = [
    '-p',
    '--input-format',
    'stream-json',
    '--output-format',
    'stream-json',
    '--verbose',
    '--allowedTools',
    'Bash',
  ];
  const steps = [shellStep('claude', 'touch started; until [ -e go ]; do sleep 0.1; done')];
  const claude = rig.spawn('claude', flags, { cwd: shop.code, steps });
  const send = (content) =>
    claude.child.stdin.write(`${JSON.stringify({ type: 'user', message: { role: 'user', content } })}\n`);
  const transcripts = () => fg.sync('.claude/projects/**/*.jsonl', { cwd: shop.home, absolute: true });
  const recorded = () =>
    transcripts()
      .map((file) => fs.readFileSync(file, 'utf8'))
      .join('');

  send('Run the tests');
  await expect.poll(() => shop.read('started')).toBe('');
  send('And the changelog');
  await expect.poll(recorded).toContain('And the changelog');
  shop.write('go', '');
  claude.child.stdin.end();
  await once(claude.child, 'exit');

  expect(recorded()).toContain('"operation":"remove"');
  expect((await read(...transcripts())).prompts).toEqual(['Run the tests', 'And the changelog']);
  expect((await accountFor(transcripts())).lost).toEqual([]);
});
