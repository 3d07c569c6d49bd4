import { checkConnector } from '../../../engine/workflows/connectors/call.js';
import { readInstance } from '../../../store/records/connectors/instance.js';
import { defineCommand } from '../../command.js';
import { connectorText, patience, savedConnectors } from '../../connectors.js';

export default defineCommand((command, env) =>
  command
    .description("Check a connector's credentials, and lock the operations that they cannot do")
    .argument('<id>')
    .action(async (id) => {
      const ledger = await env.ledger();
      env.print(
        await checkConnector(ledger, await readInstance(await savedConnectors(ledger), id), patience()),
        connectorText,
      );
    }),
);
