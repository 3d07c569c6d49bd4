import { Accounts } from '../../../engine/server/access/accounts.js';
import { defineCommand } from '../../command.js';
import { readHidden } from '../../hidden-input.js';
import { describePassphrase } from '../../users.js';

export default defineCommand((command, env) =>
  command
    .description("End a user's logins and tokens, and give them a new passphrase")
    .argument('<user>')
    .option('--set', 'only set their password, which is read or asked for, and end their logins')
    .action(async (given, { set }) => {
      const accounts = new Accounts(await env.ledger());
      const { id: user } = await accounts.named(given);
      if (!set)
        return env.print({ user, passphrase_file: await accounts.resetIntoFile(user) }, describePassphrase);
      await accounts.setPassword(user, await readHidden(`Password of ${user}`, env));
      env.print({ user, passphrase_file: null }, () => `Set the password of ${user}.`);
    }),
);
