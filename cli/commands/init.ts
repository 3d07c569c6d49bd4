import { resolve } from 'node:path';
import { createLedger } from '../../store/ledger/create.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description('Create a ledger')
    .argument('[dir]', 'where (default: ~/.daybook/ledger)')
    .option('--empty', 'leave out the starter workflows')
    .option('--bare', 'create a bare ledger for a team to clone and push to')
    .action(async (dir, { empty, bare }) => {
      const ledger = await createLedger(dir ? resolve(env.cwd, dir) : env.ledgerDir, { empty, bare });
      env.print(
        { ledger: ledger.dir, bare: ledger.repository.bare },
        () => `Created a ledger at ${ledger.dir}.`,
      );
    }),
);
