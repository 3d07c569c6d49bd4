import { giveOrder, type Wish } from '../../engine/workflows/loop/orders.js';
import { showRun } from '../../store/queries/runs.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { describeRun } from './describe.js';
import { printOutcome, watchRun } from './watch.js';

export async function order(env: Env, given: string, wish: Wish) {
  const ledger = await env.ledger();
  const state = await showRun(ledger, { id: given });
  const id = state.run_id;
  const isDone = await giveOrder(ledger, state, wish, { ...watchRun(env), warn: (text) => env.warn(text) });
  if (isDone && wish.action === 'approve') return printOutcome(env, id);
  const asked = `Asked to ${wish.action} run ${id}. Its engine will carry that out, as would \`daybook engine --once\`.`;
  env.print(await showRun(ledger, { id }), isDone ? describeRun : () => asked);
}

export const decisionCommand = (action: 'approve' | 'reject', description: string) =>
  defineCommand((command, env) =>
    command
      .description(description)
      .argument('<id>', 'the run')
      .option('--node <id>', 'which approval, if it waits for several')
      .option('--comment <text>', "why; it becomes part of the node's output")
      .action((id, options) => order(env, id, { action, ...options })),
  );
