import { retryNow } from '../../../engine/workflows/loop/foreground.js';
import { showRun } from '../../../store/queries/runs.js';
import { defineCommand } from '../../command.js';
import { printOutcome, watchRun } from '../../runs/watch.js';

export default defineCommand((command, env) =>
  command
    .description('Continue an ended run from where it failed, as a new run of the current definition')
    .argument('<id>', 'the run')
    .option('--from <node>', 'also run this node again, and all that follows it')
    .action(async (id, { from }) => {
      const ledger = await env.ledger();
      await printOutcome(env, await retryNow(ledger, await showRun(ledger, { id }), from, watchRun(env)));
    }),
);
