import { expect, test } from 'vitest';
import { Rig } from '../support/agents/rig.js';
import { Shop } from '../support/shop.js';

test('the real Claude Code in a worktree terminal is recorded, and listed with what it cost', (context) => {
  const w = new Shop();
  const script = `daybook term new job --worktree fix/cart --detach -- claude -p 'Add a total' >&2
    for try in $(seq 200); do daybook term list | grep -q exited && break; sleep 0.3; done
    daybook term list --json
    daybook term kill job >&2`;
  const options = { cwd: w.code, steps: [{ text: 'Added.' }], env: { DAYBOOK_LEDGER: w.ledger } };
  const { stdout, stderr } = new Rig(context, w, ['claude']).exec('sh', ['-c', script], options);
  const { tokens, cost_usd } = w.json(['stats']);
  expect(JSON.parse(stdout).terminals).toMatchObject([{ agent: 'claude', exit_code: 0, tokens, cost_usd }]);
  expect([w.sessions(), stderr]).toMatchObject([
    [{ project: 'shop', branch: 'fix/cart' }],
    expect.stringContaining('worktree was removed'),
  ]);
});
