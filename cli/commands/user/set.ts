import { Accounts } from '../../../engine/server/access/accounts.js';
import { defineCommand } from '../../command.js';
import { fieldsOf, roleOption, tagsOption } from '../../users.js';

export default defineCommand((command, env) =>
  command
    .description("Change a user's role, tags or name")
    .argument('<user>')
    .addOption(roleOption('their new role'))
    .addOption(tagsOption())
    .option('--name <name>', 'their full name')
    .action(async (given, options) => {
      const user = await new Accounts(await env.ledger()).change(given, fieldsOf(options));
      env.print(
        user,
        ({ id, role, tags }) =>
          `${id} is ${role === 'admin' ? 'an admin' : 'a user'}, with ${tags.length ? `the tags ${tags.join(', ')}` : 'no tags'}.`,
      );
    }),
);
