import { resolve } from 'node:path';
import { cloneLedger } from '../../store/sync/clone.js';
import { parseAddress, withoutCredentials } from '../../store/sync/url.js';
import { defineCommand } from '../command.js';
import { firstCommands } from '../suggestions.js';
import { atTerminal } from '../terminal.js';

export default defineCommand((command, env) =>
  command
    .description("Fetch a team's ledger")
    .argument('<url>', 'a git URL, or the path of a bare ledger')
    .argument('[dir]', 'where (default: ~/.daybook/ledger)')
    .action(async (url, dir) => {
      const address = parseAddress(url, env.cwd);
      const ledger = dir ? resolve(env.cwd, dir) : env.ledgerDir;
      await cloneLedger(address, ledger, { interactive: atTerminal() });
      env.print(
        { ledger, remote: withoutCredentials(address) },
        ({ remote }) => `Cloned ${remote} into ${ledger}.\n\n${firstCommands(ledger, { shared: true })}`,
      );
    }),
);
