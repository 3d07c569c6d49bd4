import { checkConnector } from '../../../engine/connectors/call.js';
import { readInstance } from '../../../store/connectors/instance.js';
import { connectorText, patience, savedConnectors } from '../../connectors.js';
import { defineCommand } from '../../command.js';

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
