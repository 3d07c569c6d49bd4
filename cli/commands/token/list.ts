import { Accounts } from '../../../engine/server/access/accounts.js';
import { listTokens } from '../../../engine/server/access/tokens.js';
import { defineCommand } from '../../command.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('List the live tokens, masked')
    .option('--user <user>', "only this user's")
    .action(async ({ user }) => {
      const accounts = new Accounts(await env.ledger());
      // This drops the tokens of removed users. A broken access.yaml is no reason not to list the rest.
      await accounts.policy().catch(() => undefined);
      const tokens = listTokens(accounts, user && (await accounts.named(user)).id);
      const day = (time: string | null) => time?.slice(0, 10) ?? 'never';
      const rows = tokens.map((each) => [
        each.name,
        each.user,
        each.masked,
        ...[each.created_at, each.last_used_at, each.expires_at].map(day),
      ]);
      env.print({ tokens }, () =>
        rows.length
          ? columns(['NAME', 'USER', 'TOKEN', 'MADE', 'LAST USED', 'EXPIRES'], rows)
          : 'There are no tokens. Make one with `daybook token create NAME`.',
      );
    }),
);
