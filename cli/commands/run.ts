import { runNow } from '../../engine/workflows/loop/foreground.js';
import { checkInputs } from '../../store/records/workflows/inputs.js';
import { savedWorkflow } from '../../store/records/workflows/load.js';
import { requireValid } from '../../store/records/workflows/workflow.js';
import { findRemote } from '../../store/sync/remote.js';
import { defineCommand } from '../command.js';
import { INPUTS_HELP, readInputs } from '../inputs.js';
import { printOutcome, watchRun } from '../runs/watch.js';

export default defineCommand((command, env) =>
  command
    .description('Run a workflow now, as it is saved, and commit the run')
    .argument('<id>', 'the workflow')
    .argument('[inputs...]', `its payload: ${INPUTS_HELP}`)
    .action(async (id, inputs) => {
      const ledger = await env.ledger();
      const workflow = requireValid(await savedWorkflow(ledger, id));
      const payload = await readInputs(env, inputs);
      for (const warning of checkInputs(workflow, payload)) env.warn(warning);
      await printOutcome(env, await runNow(ledger, workflow, payload, watchRun(env)));
      const hasRemote = await findRemote(ledger).catch(() => undefined);
      if (hasRemote && !env.json) env.tell('The team will see this run after the next `daybook sync`.');
    }),
);
