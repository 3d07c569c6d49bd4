import { Accounts } from '../../../engine/server/access/accounts.js';
import { defineCommand } from '../../command.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command.description('List the users').action(async () => {
    const users = await new Accounts(await env.ledger()).list();
    const rows = users.map(({ id, name = '', role, approved, tags, password }) => [
      id,
      name,
      role,
      approved ? 'yes' : 'no',
      tags.join(', '),
      password,
    ]);
    env.print({ users }, () =>
      rows.length
        ? columns(['USER', 'NAME', 'ROLE', 'APPROVED', 'TAGS', 'PASSWORD'], rows)
        : 'There are no users, so the site is open on loopback. Add one with `daybook user add NAME`.',
    );
  }),
);
