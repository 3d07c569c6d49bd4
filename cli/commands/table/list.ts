import { formatCount } from '../../../store/base/text/format.js';
import { listTables } from '../../../store/queries/tables.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { atOption } from '../../tables/conditions.js';
import { warnOf } from '../../tables/print.js';
import { columns, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('List the tables')
    .addOption(atOption())
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (options) => {
      const result = await listTables(await env.ledger(), options);
      env.print(result, ({ tables, next_cursor }) => {
        if (tables.length === 0)
          return 'There are no tables. Make one with `daybook table import SLUG FILE` or `daybook table create`.';
        const lines = tables.map(({ slug, name, description, row_count, column_count }) => [
          slug,
          row_count === null ? paint('red', 'damaged') : formatCount(row_count),
          String(column_count ?? ''),
          description ?? (name === slug ? '' : name),
        ]);
        return columns(['Table', '>Rows', '>Columns', 'About'], lines) + moreHint(next_cursor);
      });
      warnOf(
        env,
        result.tables.flatMap(({ problems }) => problems.slice(0, 1)),
      );
    }),
);
