import { Accounts } from '../../../engine/server/access/accounts.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Remove a user, with their password and tokens')
    .argument('<user>')
    .action(async (given) => {
      const accounts = new Accounts(await env.ledger());
      const removed = await accounts.remove(given);
      if ((await accounts.list()).length === 0)
        env.warn('That was the last user, so the site is open on loopback again.');
      env.print({ removed }, () => `Removed ${removed}.`);
    }),
);
