import { Accounts } from '../../../engine/server/access/accounts.js';
import { revokeToken } from '../../../engine/server/access/tokens.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Revoke a token, at once')
    .argument('<name>')
    .option('--user <user>', 'whose it is, if several have that name')
    .action(async (name, { user }) => {
      const accounts = new Accounts(await env.ledger());
      const revoked = revokeToken(accounts, name, user && (await accounts.named(user)).id);
      env.print({ revoked }, () => `Revoked "${revoked.name}" of ${revoked.user}.`);
    }),
);
