import { keepPublished } from '../../engine/server/publish/on-push.js';
import { defineCommand } from '../command.js';
import { engineListeners, engineStopSignal } from '../runs/engine-listeners.js';
import { describePassphrase } from '../users.js';

export default defineCommand((command, env) =>
  command
    .description('Serve the site and MCP, and keep them up to date')
    .option('--port <n>', 'the port; 0 picks a free one (default: $PORT, else 9425)')
    .option('--host <host>', 'the address to listen on; any but loopback needs a login (default: 127.0.0.1)')
    .option('--engine', 'also run workflows, and take webhooks under /hooks/')
    .option('--url <url>', 'the address that people use, when a proxy stands in front')
    .option(
      '--trust-proxy <addresses>',
      'the proxies whose X-Forwarded-For counts (default with --url: loopback)',
    )
    .option('--tools', 'run the code of the tool modules under tools/')
    .action(async ({ engine, ...options }) => {
      const { startServer } = await import('../../engine/server/server.js');
      const { startEngine } = await import('../../engine/workflows/loop/start.js');
      const ledger = await env.ledger();
      const listeners = engineListeners(env);
      const started =
        engine && (await startEngine(ledger, { ...listeners, once: false, stop: engineStopSignal(env) }));
      const server = await startServer(ledger, {
        ...options,
        fetches: true,
        warn: listeners.warn,
        engine: started?.engine,
      });
      const { url, first_admin } = server;
      if (first_admin) env.tell(describePassphrase(first_admin));
      env.print({ url, first_admin }, () => `Serving ${ledger.dir} at ${url}\nPress Ctrl+C to stop.`);
      if (!started) return;
      await keepPublished(ledger, started.engine.run().finally(started.release), listeners.warn);
      await server.close();
    }),
);
