import { serviceStatus, startService } from '../../../engine/desktop/service/control.js';
import { readAddress } from '../../../engine/server/http/address.js';
import { defineCommand } from '../../command.js';
import { describeService } from '../../service.js';
import { stopSignal } from '../../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Start the service, or change what the running one does')
    .option('--engine', 'run workflows (default: auto_start_engine in config.json, which is off)')
    .option('--no-engine', 'do not')
    .option('--server', 'serve the site (default: auto_start_server, which is on)')
    .option('--no-server', 'do not')
    .option(
      '--port <n>',
      "the site's port; 0 picks a free one (default: port in config.json, else as for serve)",
    )
    .option('--foreground', 'stay in this process, as for systemd or launchd')
    .action(async ({ foreground, ...chosen }) => {
      readAddress(chosen);
      const ledger = await env.ledger();
      if (foreground) {
        const { runService } = await import('../../../engine/desktop/service/service.js');
        const started = await runService(ledger, chosen, stopSignal());
        return env.print({ started }, () => (started ? 'Stopped.' : 'The service is already running.'));
      }
      const started = await startService(ledger.dir, chosen);
      const status = serviceStatus();
      env.print({ started, ...status }, describeService);
      if ('The server' in status.problems || 'The engine' in status.problems) env.fail();
    }),
);
