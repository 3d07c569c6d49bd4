import { dropIndexes } from '../../../store/index/projection.js';
import { transact } from '../../../store/ledger/transaction.js';
import { findSession } from '../../../store/queries/sessions.js';
import { deleteSession } from '../../../store/sessions/file.js';
import { scrubUnpushed } from '../../../store/sync/scrub.js';
import { plural } from '../../../store/text/format.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Delete a session for good: import and sync will not bring it back')
    .argument('<name>', 'the session')
    .action(async (given) => {
      const ledger = await env.ledger();
      const { name, short_id, title, prompts } = await findSession(ledger, given);
      await env.confirm(
        `This deletes ${name}, "${title}", with its ${plural(prompts, 'prompt')} and its cost.`,
      );

      const folders = await transact(ledger, (transaction) => {
        transaction.describe(`Delete session ${short_id}`);
        return deleteSession(transaction, short_id);
      });
      await dropIndexes(ledger);
      const { pushed } = await scrubUnpushed(ledger, folders);
      env.print({ deleted: name, in_pushed_history: pushed }, () =>
        pushed
          ? `Deleted ${name}.\nIt had been pushed, so the ledger's history still holds its text. If that includes a key, rotate the key.`
          : `Deleted ${name}. It was never pushed, and no commit holds its text now.`,
      );
    }),
);
