import { join } from 'node:path';
import { createWorkflow, templateNames } from '../../../store/records/create-workflow.js';
import { DEFINITION_FILE, folderOf } from '../../../store/records/workflows/folder.js';
import { defineCommand } from '../../command.js';
import { paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Start a workflow from a template')
    .argument('<id>', 'lower-case letters, digits and dashes')
    .option('--template <name>', templateNames().join(', '), 'manual')
    .action(async (id, { template }) => {
      const ledger = await env.ledger();
      const steps = [`run ${id}`, `workflow test ${id}`, `workflow enable ${id}`].map(
        (step) => `  daybook ${step}`,
      );
      env.print(await createWorkflow(ledger, id, template), () =>
        [
          `Created ${paint('bold', join(ledger.dir, folderOf(id), DEFINITION_FILE))}.`,
          'Edit it and try it out. Once it is committed and enabled, its triggers start it:',
          ...steps,
        ].join('\n'),
      );
    }),
);
