import { defineCommand } from '../../command.js';
import { printRun } from '../../runs/describe.js';

export default defineCommand((command, env) =>
  command
    .description("Show a run's status, error and outputs")
    .argument('<id>', 'the run')
    .action(async (id) => void (await printRun(env, id))),
);
