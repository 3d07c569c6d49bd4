import { listTerminals } from '../../../engine/desktop/terminals/list.js';
import { liveSessions } from '../../../engine/sessions/live.js';
import { defineCommand } from '../../command.js';
import { terminalTable } from '../../terminals.js';

export default defineCommand((command, env) =>
  command
    .description('List the terminals, with their agents, tokens, cost and exit codes')
    .action(async () => {
      const terminals = await listTerminals(await liveSessions(), () => env.ledger());
      env.print({ terminals }, () =>
        terminals.length
          ? terminalTable(terminals)
          : 'There is no terminal. Start one with `daybook term new`.',
      );
    }),
);
