import { clientsNamed, install, isDetected } from '../../../engine/server/mcp/install.js';
import { usageError } from '../../../store/base/errors.js';
import { defineCommand } from '../../command.js';
import { clientsArgument, reportClients } from '../../mcp-clients.js';

export default defineCommand((command, env) =>
  command
    .description("Add this ledger to MCP clients' settings; by default, to all that are found")
    .addArgument(clientsArgument())
    .action(async (names) => {
      const { dir } = await env.ledger();
      const clients = clientsNamed(names).filter((client) => names.length > 0 || isDetected(client));
      if (clients.length === 0)
        throw usageError(
          'No MCP client has been used on this machine.',
          'Name one, as in `daybook mcp install claude`.',
        );
      reportClients(env, clients, (client) => install(client, dir));
      if (!env.json) env.tell('A client that is running sees it after a restart.');
    }),
);
