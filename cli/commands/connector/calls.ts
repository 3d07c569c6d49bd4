import { ConnectorRecords } from '../../../engine/workflows/connectors/records.js';
import { clip } from '../../../store/base/text/clip.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description("List this machine's calls of the last 7 days")
    .argument('[id]', "only this connector's")
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (connector, options) => {
      const page = ConnectorRecords.of(await env.ledger()).list({ ...options, connector });
      const rows = page.calls.map(({ id, at, connector, operation, by, outcome, answer = '' }) => [
        String(id),
        at.slice(0, 19),
        `${connector}.${operation}`,
        by,
        outcome,
        clip(answer, 60),
      ]);
      env.print(page, () =>
        rows.length
          ? columns(['>CALL', 'WHEN (UTC)', 'OPERATION', 'BY', 'OUTCOME', 'ANSWER'], rows) +
            moreHint(page.next_cursor)
          : 'There have been no calls.',
      );
    }),
);
