import { describeColumn } from '../../../store/queries/tables.js';
import { renameColumn } from '../../../store/records/tables/structure.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Rename a column, which keeps its values')
    .argument('<slug>')
    .argument('<old>')
    .argument('<new>')
    .action(async (slug, from, to) => {
      const column = await renameColumn(await env.ledger(), slug, from, to);
      env.print(
        { slug, column: describeColumn(column) },
        () => `Renamed column ${from} of ${slug} to ${to}.`,
      );
    }),
);
