import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command.description('Speak MCP on standard input and output').action(async () => {
    const { serveStdio } = await import('../../../engine/server/mcp/stdio.js');
    await serveStdio(await env.ledger(), env.cwd, (message) => env.warn(message));
  }),
);
