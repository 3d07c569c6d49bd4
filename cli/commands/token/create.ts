import { Accounts } from '../../../engine/server/access/accounts.js';
import { createToken, defaultHolder } from '../../../engine/server/access/tokens.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Make a personal access token, and show it once')
    .argument('<name>', 'what will use it, such as laptop')
    .option('--user <user>', 'whom it belongs to (default: the only admin, or the local owner)')
    .option('--days <n>', 'how long it lasts (default: no end)', Number)
    .action(async (name, { user, days }) => {
      const accounts = new Accounts(await env.ledger());
      const holder = await (user === undefined ? defaultHolder(accounts) : accounts.named(user));
      env.print(createToken(accounts, holder.id, name, days), ({ token }) => token);
      if (!env.json) env.tell(`That token belongs to ${holder.id}. Copy it now: it is not shown again.`);
    }),
);
