import { plural } from '../../../store/base/text/format.js';
import { TableService } from '../../../store/records/tables/service.js';
import { defineCommand } from '../../command.js';
import { whereOption } from '../../tables/conditions.js';

export default defineCommand((command, env) =>
  command
    .description('Remove the rows that match, or all of them')
    .argument('<slug>')
    .addOption(whereOption())
    .action(async (slug, { where }) => {
      const tables = new TableService(await env.ledger());
      if (!where)
        await env.confirm(
          `This deletes every row of table ${slug}: ${plural(await tables.count(slug), 'row')}.`,
        );
      const result = await tables.delete(slug, { conditions: where });
      env.print(result, ({ deleted_count }) => `Deleted ${plural(deleted_count, 'row')} from ${slug}.`);
    }),
);
