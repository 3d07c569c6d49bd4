import { defineCommand } from '../../command.js';
import { callAndPrint } from '../../connectors.js';
import { INPUTS_HELP, readInputs } from '../../inputs.js';

export default defineCommand((command, env) =>
  command
    .description('Call an operation')
    .argument('<id>')
    .argument('<operation>')
    .argument('[args...]', INPUTS_HELP)
    .action(async (id, operation, inputs) =>
      callAndPrint(env, id, { operation, args: await readInputs(env, inputs, { splits: () => false }) }),
    ),
);
