import { TAG } from '../../../engine/desktop/terminals/protocol.js';
import { ask } from '../../../engine/desktop/terminals/sockets.js';
import { terminalNamed } from '../../../engine/desktop/terminals/terminals.js';
import { DaybookError } from '../../../store/base/errors.js';
import { shellWord } from '../../../store/base/text/shell-word.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Type a line into a terminal and press Enter, without attaching')
    .argument('<name>')
    .argument('<words...>', 'one is typed as it is; several are quoted as a command')
    .action(async (given, words) => {
      const { name, socket, exit_code } = await terminalNamed(given);
      if (exit_code !== null)
        throw new DaybookError('terminal-ended', {
          message: `${name} has ended, with exit code ${exit_code}.`,
          fix: 'Start another with `daybook term new`.',
        });
      const typed = (words.length > 1 ? words.map(shellWord) : words).join(' ');
      await ask(socket, TAG.run, typed);
      env.print({ name, typed }, () => `Typed into ${name}.`);
    }),
);
