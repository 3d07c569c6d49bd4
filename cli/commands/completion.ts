import { Argument } from '@commander-js/extra-typings';
import { defineCommand, wordsAfterDashes } from '../command.js';
import { candidatesFor, COMPLETION_SCRIPTS } from '../completion.js';
import { buildProgram } from '../program.js';

export default defineCommand((command, env) =>
  command
    .description('Print the script that lets a shell complete commands and flags')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh', 'fish'] as const))
    .allowExcessArguments()
    .addHelpText(
      'after',
      '\nIn ~/.bashrc: eval "$(daybook completion bash)". The same for zsh, after compinit.\nIn config.fish: daybook completion fish | source',
    )
    .action(async (shell) => {
      const typed = wordsAfterDashes();
      if (!typed) return env.print({ script: COMPLETION_SCRIPTS[shell] }, ({ script }) => script);
      env.print({ candidates: candidatesFor(await buildProgram([], env), typed) }, ({ candidates }) =>
        candidates.join('\n'),
      );
    }),
);
