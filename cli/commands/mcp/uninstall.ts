import { clientsNamed, uninstall } from '../../../engine/mcp/clients/install.js';
import { clientsArgument, reportClients } from '../../mcp-clients.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description("Take Daybook out of MCP clients' settings")
    .addArgument(clientsArgument())
    .action((names) => reportClients(env, clientsNamed(names), uninstall)),
);
