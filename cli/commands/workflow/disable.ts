import { setEnabled } from '../../../store/records/workflows/publish.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description("Stop a workflow's triggers from starting it")
    .argument('<id>', 'the workflow')
    .action(async (id) => {
      await setEnabled(await env.ledger(), id, false);
      env.print(
        { workflow: id, enabled: false },
        () => `Disabled ${id}. \`daybook run ${id}\` still starts it.`,
      );
    }),
);
