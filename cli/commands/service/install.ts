import { Option } from '@commander-js/extra-typings';
import { installAutostart } from '../../../engine/desktop/service/autostart.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Start the service whenever you log in')
    .option('--tray', 'with the tray icon')
    .addOption(
      new Option(
        '--systemd',
        "on Linux: as a systemd user unit, in place of the desktop's autostart",
      ).conflicts('tray'),
    )
    .action(async (options) => {
      const installed = installAutostart((await env.ledger()).dir, options);
      env.print(
        installed,
        ({ place }) =>
          `It starts at your next login, through ${place}.\nTo start it now: daybook ${options.tray ? 'tray' : 'service start'}`,
      );
    }),
);
