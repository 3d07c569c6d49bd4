import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description('Serve the site on this machine, and keep it up to date')
    .option('--port <n>', 'the port; 0 picks a free one (default: $PORT, else 9425)')
    .option('--host <host>', 'the loopback address to listen on (default: 127.0.0.1)')
    .action(async ({ port, host }) => {
      const { startServer } = await import('../../engine/server/server.js');
      const ledger = await env.ledger();
      const { url } = await startServer(ledger, { port, host, warn: (message) => env.warn(message) });
      env.print({ url }, () => `Serving ${ledger.dir} at ${url}\nPress Ctrl+C to stop.`);
    }),
);
