import { setEnabled } from '../../../store/records/workflows/publish.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description("Let a workflow's triggers start it")
    .argument('<id>', 'the workflow')
    .action(async (id) => {
      for (const warning of await setEnabled(await env.ledger(), id, true)) env.warn(warning);
      env.print(
        { workflow: id, enabled: true },
        () => `Enabled ${id}. Its triggers fire wherever an engine runs.`,
      );
    }),
);
