import { removeAutostart } from '../../../engine/desktop/service/autostart.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command.description('Stop starting the service at login').action(() => {
    env.print({ removed: removeAutostart() }, ({ removed }) =>
      removed ? 'It no longer starts at login.' : 'It did not start at login.',
    );
  }),
);
