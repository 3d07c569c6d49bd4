import { retryNow } from '../../../engine/workflows/loop/retry.js';
import { defineCommand } from '../../command.js';
import { printOutcome, watchRun } from '../../runs/watch.js';

export default defineCommand((command, env) =>
  command
    .description('Continue an ended run from where it failed, as a new run of the current definition')
    .argument('<id>', 'the run')
    .option('--from <node>', 'also run this node again, and all that follows it')
    .option('--again', 'go ahead although another retry is under way or has succeeded')
    .action(async (id, options) => {
      await printOutcome(env, await retryNow(await env.ledger(), id, options, watchRun(env)));
    }),
);
