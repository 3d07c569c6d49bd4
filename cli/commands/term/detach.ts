import { TAG } from '../../../engine/desktop/terminals/protocol.js';
import { ask } from '../../../engine/desktop/terminals/sockets.js';
import { terminalNamed } from '../../../engine/desktop/terminals/terminals.js';
import { plural } from '../../../store/base/text/format.js';
import { defineCommand } from '../../command.js';
import { OPTIONAL_NAME } from '../../terminals.js';

export default defineCommand((command, env) =>
  command
    .description("Detach all of a terminal's windows, and leave it running")
    .argument('[name]', OPTIONAL_NAME)
    .action(async (given) => {
      const { name, socket, clients } = await terminalNamed(given);
      await ask(socket, TAG.detachAll);
      env.print({ name, detached: clients }, () => `Detached ${plural(clients, 'window')} from ${name}.`);
    }),
);
