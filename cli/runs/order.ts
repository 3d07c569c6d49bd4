import { giveOrder, type Wish } from '../../engine/workflows/loop/orders.js';
import { showRun } from '../../store/queries/runs.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { printRun } from './describe.js';
import { printOutcome, watchRun } from './watch.js';

export async function order(env: Env, given: string, wish: Wish) {
  const ledger = await env.ledger();
  const { id, node, isDone } = await giveOrder(ledger, given, wish, watchRun(env));
  if (isDone) return void (await (wish.action === 'approve' ? printOutcome : printRun)(env, id));
  const state = await showRun(ledger, { id });
  env.print(state, () => {
    const question = state.waiting.find((wait) => wait.node === node)?.message;
    const asked = `Asked to ${wish.action} run ${id}. Its engine will carry that out, as would \`daybook engine --once\`.`;
    return question ? `Question: ${question}\n${asked}` : asked;
  });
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
