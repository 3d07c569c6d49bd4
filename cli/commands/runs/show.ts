import { showRun } from '../../../store/queries/runs.js';
import { defineCommand } from '../../command.js';
import { describeRun } from '../../runs/describe.js';

export default defineCommand((command, env) =>
  command
    .description("Show a run's status, error and outputs")
    .argument('<id>', 'the run')
    .action(async (id) => env.print(await showRun(await env.ledger(), { id }), describeRun)),
);
