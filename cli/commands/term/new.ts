import { ownSize } from '../../../engine/desktop/terminals/attach.js';
import { newTerminal } from '../../../engine/desktop/terminals/terminals.js';
import { usageError } from '../../../store/base/errors.js';
import { defineCommand, wordsAfterDashes } from '../../command.js';
import { attachHint, attachUntilDone, requireWindow } from '../../terminals.js';

export default defineCommand((command, env) =>
  command
    .description('Run a command, or your shell, in a terminal that outlives its window')
    .usage('[options] [name] [-- command...]')
    .argument('[words...]', 'its name (default: repo@branch), then -- and the command')
    .option('--worktree <branch>', "work in that branch's own worktree, with recording on")
    .option('-d, --detach', 'start it without attaching')
    .action(async (words, { worktree: branch, detach }) => {
      const program = wordsAfterDashes() ?? [];
      const [name, ...strays] = words.slice(0, words.length - program.length);
      if (strays.length)
        throw usageError(
          'A terminal has one name.',
          'Put -- before the command, as in `daybook term new -- claude`.',
        );
      if (!detach) requireWindow(env, 'Add --detach.');
      const terminal = await newTerminal({
        name,
        command: program,
        cwd: env.cwd,
        branch,
        size: ownSize(),
        ledger: () => env.ledger(),
      });
      if (!detach) return attachUntilDone(env, terminal);
      env.print(terminal, ({ name, cwd }) => `Started ${name} in ${cwd}.\nTo see it: ${attachHint(name)}`);
    }),
);
