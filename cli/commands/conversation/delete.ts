import { endConversation } from '../../../engine/workflows/conversations/conversations.js';
import { defineCommand } from '../../command.js';
import { stopSignal } from '../../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Delete a conversation and its waiting messages. Its sessions and files stay')
    .argument('<id>')
    .action(async (given) => {
      const { id, folder } = await endConversation(await env.ledger(), given, 'Delete', {
        signal: stopSignal(),
      });
      env.print(
        { deleted: id, folder },
        () => `Deleted ${id}.${folder ? ` Its files are still in ${folder}` : ''}`,
      );
    }),
);
