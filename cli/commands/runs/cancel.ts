import { defineCommand } from '../../command.js';
import { order } from '../../runs/order.js';

export default defineCommand((command, env) =>
  command
    .description('End a queued, running or paused run, and its processes')
    .argument('<id>', 'the run')
    .option('--comment <text>', 'why')
    .action((id, { comment }) => order(env, id, { action: 'cancel', comment })),
);
