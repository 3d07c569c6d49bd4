import { AccessLog } from '../../../engine/server/access/access-log.js';
import { clip } from '../../../store/base/text/clip.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('List the MCP calls of the last 7 days')
    .option('--user <user>', "only this user's")
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (options) => {
      const page = new AccessLog(await env.ledger()).list(options);
      const rows = page.calls.map((call) => [
        call.at.slice(0, 19),
        call.user,
        call.address,
        clip(call.operation, 30),
        call.outcome,
        String(call.latency_ms),
        clip(call.error ?? call.input, 60),
      ]);
      env.print(page, () =>
        rows.length
          ? columns(['WHEN (UTC)', 'USER', 'ADDRESS', 'CALL', 'OUTCOME', '>MS', 'ABOUT'], rows) +
            moreHint(page.next_cursor)
          : 'There have been no MCP calls.',
      );
    }),
);
