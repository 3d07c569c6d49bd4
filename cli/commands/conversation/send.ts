import { resolve } from 'node:path';
import { queueMessage, sendMessage } from '../../../engine/workflows/conversations/conversations.js';
import { spellOutCost } from '../../../store/base/text/cost.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { formatChoices } from '../../../store/base/text/format.js';
import { PROVIDERS } from '../../../store/records/conversations/providers.js';
import { defineCommand } from '../../command.js';
import { stopSignal } from '../../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Send a message, and print the answer. A new id starts a conversation')
    .argument('<id>', "the conversation's whole id")
    .argument('<text...>', 'the message, or - for standard input')
    .option('--provider <name>', formatChoices(PROVIDERS))
    .option('--model <model>', "the provider's model")
    .option('--tools <tools>', 'with commas between them; "" for none')
    .option('--workspace <dir>', 'the folder to work in')
    .option('--preset <name>', 'a folder under presets/')
    .option('--no-wait', "only queue it, for this clone's engine")
    .action(async (conversation, words, { wait, tools, workspace, ...chosen }) => {
      const ledger = await env.ledger();
      const text = words.join(' ') === '-' ? await decodeText(await env.readInput('-')) : words.join(' ');
      const options = {
        ...chosen,
        tools: tools?.split(',').filter(Boolean),
        workspace: workspace && resolve(workspace),
      };
      if (!wait) {
        await queueMessage(ledger, { conversation, text, options });
        return env.print(
          { id: conversation, status: 'queued' },
          () => 'Queued. An engine, or the next send, gives it to the agent.',
        );
      }
      const reply = await sendMessage(
        ledger,
        { conversation, text, options },
        { signal: stopSignal(), warn: (message) => env.warn(message) },
      );
      env.print({ id: conversation, status: 'answered', ...reply }, () => reply.text);
      if (!env.json) env.tell(`Its cost: ${spellOutCost(reply.usage)}.`);
    }),
);
