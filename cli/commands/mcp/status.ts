import { clientsNamed, statusOf } from '../../../engine/server/mcp/install.js';
import { defineCommand } from '../../command.js';
import { clientsArgument, reportClients } from '../../mcp-clients.js';

export default defineCommand((command, env) =>
  command
    .description('Show which MCP clients are set up for this ledger')
    .addArgument(clientsArgument())
    .action((names) => reportClients(env, clientsNamed(names), (client) => statusOf(client, env.ledgerDir))),
);
