import { clip } from '../../../store/base/text/clip.js';
import { listConversations } from '../../../store/queries/index.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('List the conversations')
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (options) => {
      const page = await listConversations(await env.ledger(), options);
      const rows = page.conversations.map(({ id, origin, active_agent, status, last_active, label }) => [
        id,
        origin,
        active_agent,
        status,
        last_active.slice(0, 16),
        clip(label ?? '', 50),
      ]);
      env.print(page, () =>
        rows.length
          ? columns(['ID', 'ORIGIN', 'AGENT', 'STATUS', 'ACTIVE (UTC)', 'ABOUT'], rows) +
            moreHint(page.next_cursor)
          : 'There are no conversations. Start one with `daybook conversation send NAME TEXT`.',
      );
    }),
);
