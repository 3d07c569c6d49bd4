import { listSecrets } from '../../../store/queries/secrets.js';
import { defineCommand } from '../../command.js';
import { columns, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command.description('List the names of secrets, and the workflows that use them').action(async () => {
    env.print(await listSecrets(await env.ledger(), {}), ({ secrets }) => {
      if (secrets.length === 0) return 'There are no secrets yet. Add one with `daybook secret set NAME`.';
      const rows = secrets.map(({ name, stored, in_environment, workflows }) => [
        name,
        in_environment ? 'environment' : stored ? 'ledger' : paint('yellow', 'not set'),
        workflows.join(', '),
      ]);
      return columns(['NAME', 'FROM', 'USED BY'], rows);
    });
  }),
);
