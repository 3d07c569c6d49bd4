import { clientsNamed, uninstall } from '../../../engine/server/mcp/install.js';
import { defineCommand } from '../../command.js';
import { clientsArgument, reportClients } from '../../mcp-clients.js';

export default defineCommand((command, env) =>
  command
    .description("Take Daybook out of MCP clients' settings")
    .addArgument(clientsArgument())
    .action((names) => reportClients(env, clientsNamed(names), uninstall)),
);
