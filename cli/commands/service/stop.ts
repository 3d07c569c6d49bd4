import { stopService } from '../../../engine/desktop/service/control.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command.description('Stop the service').action(async () => {
    env.print({ stopped: await stopService() }, ({ stopped }) =>
      stopped ? 'Stopped.' : 'The service was not running.',
    );
  }),
);
