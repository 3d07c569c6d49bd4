import { renameTerminal, terminalNamed } from '../../../engine/desktop/terminals/terminals.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Give a terminal another name')
    .argument('<name>')
    .argument('<new-name>')
    .action(async (given, name) => {
      const terminal = await terminalNamed(given);
      await renameTerminal(terminal, name);
      env.print({ name, was: terminal.name }, ({ was }) => `${was} is now ${name}.`);
    }),
);
