import { Accounts } from '../../../engine/server/access/accounts.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Let a user in')
    .argument('<user>')
    .option('--undo', 'shut them out again, and keep their account')
    .action(async (given, { undo }) => {
      const user = await new Accounts(await env.ledger()).change(given, { approved: !undo });
      env.print(user, ({ id, approved }) => `${id} is ${approved ? '' : 'no longer '}approved.`);
    }),
);
