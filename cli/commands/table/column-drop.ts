import { plural } from '../../../store/base/text/format.js';
import { describeColumn } from '../../../store/queries/tables.js';
import { dropColumn, valuesToDrop } from '../../../store/records/tables/structure.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Remove a column with all its values')
    .argument('<slug>')
    .argument('<name>')
    .action(async (slug, name) => {
      const ledger = await env.ledger();
      const values = plural(await valuesToDrop(ledger, slug, name), 'value');
      await env.confirm(`This drops column ${name} of table ${slug}, and its ${values}.`);
      const column = await dropColumn(ledger, slug, name);
      env.print(
        { slug, column: describeColumn(column), dropped: true },
        () => `Dropped column ${name} of ${slug}.`,
      );
    }),
);
