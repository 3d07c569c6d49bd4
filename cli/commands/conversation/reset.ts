import { endConversation } from '../../../engine/workflows/conversations/conversations.js';
import { defineCommand } from '../../command.js';
import { stopSignal } from '../../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Have its agents start afresh. Their sessions stay')
    .argument('<id>')
    .action(async (given) => {
      const { id } = await endConversation(await env.ledger(), given, 'Reset', { signal: stopSignal() });
      env.print({ reset: id }, () => `The next message to ${id} starts a new session.`);
    }),
);
