import { Accounts } from '../../../engine/server/access/accounts.js';
import { defineCommand } from '../../command.js';
import { describePassphrase, fieldsOf, roleOption, tagsOption } from '../../users.js';

export default defineCommand((command, env) =>
  command
    .description('Add a user, with a passphrase that they must change')
    .argument('<user>', 'one word, or an email address')
    .addOption(roleOption('default: admin for the first, and user for the rest'))
    .addOption(tagsOption())
    .option('--name <name>', 'their full name')
    .option('--no-password', 'for somebody who uses single sign-on or tokens only')
    .action(async (given, { password, ...options }) => {
      const accounts = new Accounts(await env.ledger());
      const user = await accounts.add(given, fieldsOf(options));
      const passphrase_file = password ? await accounts.resetIntoFile(user.id) : null;
      env.print(
        { ...user, passphrase_file },
        () =>
          `Added the ${user.role} ${user.id}.${passphrase_file ? `\n${describePassphrase({ user: user.id, passphrase_file })}` : ''}`,
      );
    }),
);
