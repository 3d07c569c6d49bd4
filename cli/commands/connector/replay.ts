import { ConnectorRecords } from '../../../engine/workflows/connectors/records.js';
import { usageError } from '../../../store/base/errors.js';
import { defineCommand } from '../../command.js';
import { callAndPrint } from '../../connectors.js';

export default defineCommand((command, env) =>
  command
    .description("Make a call again, with today's credentials")
    .argument('<call>', 'its number in `connector calls`')
    .action(async (given) => {
      const { id, connector, operation, args, authored, replayable } = ConnectorRecords.of(
        await env.ledger(),
      ).find(given);
      if (!replayable)
        throw usageError(
          `The arguments of call ${id} held a secret, and were not kept whole.`,
          'Make it with `daybook connector call`.',
        );
      await callAndPrint(env, connector, { operation, args, authored, replay_of: id, mayChange: true });
    }),
);
