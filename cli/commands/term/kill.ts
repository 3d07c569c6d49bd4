import { endTerminal, terminalNamed } from '../../../engine/desktop/terminals/terminals.js';
import { defineCommand } from '../../command.js';
import { describeEnd } from '../../terminals.js';

export default defineCommand((command, env) =>
  command
    .description('End a terminal. Its worktree is removed unless that holds unsaved work')
    .argument('<name>')
    .action(async (name) =>
      env.print(
        await endTerminal(await terminalNamed(name)),
        (end) => `Ended ${end.name}.${describeEnd(end)}`,
      ),
    ),
);
