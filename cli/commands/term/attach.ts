import { terminalNamed } from '../../../engine/desktop/terminals/terminals.js';
import { usageError } from '../../../store/base/errors.js';
import { defineCommand } from '../../command.js';
import { attachUntilDone, requireWindow } from '../../terminals.js';

export default defineCommand((command, env) =>
  command
    .description('Show a terminal in this window. Ctrl+\\ detaches')
    .argument('[name]', 'default: the only one')
    .action(async (name) => {
      const terminal = await terminalNamed(name);
      requireWindow(env, 'Read it with `daybook term history`, and type with `daybook term run`.');
      if (terminal.id === process.env.DAYBOOK_TERMINAL)
        throw usageError(
          `You are in ${terminal.name} already.`,
          'Name another, or attach from another window.',
        );
      await attachUntilDone(env, terminal);
    }),
);
