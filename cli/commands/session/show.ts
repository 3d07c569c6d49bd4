import { showSession } from '../../../store/queries/session.js';
import { defineCommand } from '../../command.js';
import { describeConversation } from '../../session/conversation.js';
import { describeSummary } from '../../session/summary.js';

export default defineCommand((command, env) =>
  command
    .description('Read a session: its summary, then the conversation')
    .argument('<name>', 'the session')
    .option('--full', "also show thinking, each call's whole output, and what subagents did")
    .action(async (name, { full = false }) => {
      const shown = await showSession(await env.ledger(), { name });
      const parts = env.json
        ? []
        : [await describeSummary(shown, { withPlan: false }), await describeConversation(shown, full)];
      env.print(shown, () => parts.join('\n\n'));
    }),
);
