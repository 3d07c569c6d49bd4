import { defineCommand } from '../command.js';
import { engineListeners } from '../runs/engine-listeners.js';
import { stopSignal } from '../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Serve the site on this machine, and keep it up to date')
    .option('--port <n>', 'the port; 0 picks a free one (default: $PORT, else 9425)')
    .option('--host <host>', 'the loopback address to listen on (default: 127.0.0.1)')
    .option('--engine', 'also run workflows, and take webhooks under /hooks/')
    .action(async ({ port, host, engine }) => {
      const { startServer } = await import('../../engine/server/server.js');
      const { startEngine } = await import('../../engine/loop/start.js');
      const ledger = await env.ledger();
      const listeners = engineListeners(env);
      const started =
        engine && (await startEngine(ledger, { ...listeners, once: false, stop: stopSignal() }));
      const server = await startServer(ledger, { port, host, warn: listeners.warn, engine: started?.engine });
      env.print({ url: server.url }, ({ url }) => `Serving ${ledger.dir} at ${url}\nPress Ctrl+C to stop.`);
      if (!started) return;
      await started.engine.run().finally(started.release);
      await server.close();
    }),
);
