import { removeSecret } from '../../../store/records/secrets/write.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Remove a secret from the ledger')
    .argument('<name>', 'the secret')
    .action(async (name) => {
      await removeSecret(await env.ledger(), name);
      env.print(
        { name, removed: true },
        () =>
          `Removed ${name}. Its recipients can still read it in git's history, so rotate it if that matters.`,
      );
    }),
);
