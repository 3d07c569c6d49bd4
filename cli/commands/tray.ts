import { requireDesktop, runTray } from '../../engine/desktop/tray/tray.js';
import { defineCommand } from '../command.js';
import { stopSignal } from '../signals.js';

export default defineCommand((command, env) =>
  command.description('Show an icon that controls the service').action(async () => {
    requireDesktop();
    await runTray((await env.ledger()).dir, stopSignal());
    env.print({ stopped: true }, () => '');
  }),
);
