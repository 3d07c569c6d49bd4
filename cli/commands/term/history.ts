import { TAG } from '../../../engine/desktop/terminals/protocol.js';
import { ask } from '../../../engine/desktop/terminals/sockets.js';
import { terminalNamed } from '../../../engine/desktop/terminals/terminals.js';
import { defineCommand, linesOption } from '../../command.js';
import { OPTIONAL_NAME } from '../../terminals.js';

export default defineCommand((command, env) =>
  command
    .description("Print a terminal's scrollback and screen as text")
    .argument('[name]', OPTIONAL_NAME)
    .addOption(linesOption())
    .action(async (given, { lines = Infinity }) => {
      const { name, socket } = await terminalNamed(given);
      const text = (await ask(socket, TAG.history)).split('\n').slice(-lines).join('\n');
      env.print({ name, text }, () => text);
    }),
);
