import { plural } from '../../../store/base/text/format.js';
import { showTable } from '../../../store/queries/tables.js';
import { InvalidTableError } from '../../../store/records/tables/problems.js';
import { dropTable } from '../../../store/records/tables/structure.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Remove a table with all its rows')
    .argument('<slug>')
    .action(async (slug) => {
      const ledger = await env.ledger();
      const size = await showTable(ledger, { slug }).then(
        ({ row_count }) => plural(row_count, 'row'),
        (error) => {
          if (error instanceof InvalidTableError) return 'rows';
          throw error;
        },
      );
      await env.confirm(`This drops table ${slug} and its ${size}.`);
      await dropTable(ledger, slug);
      env.print({ slug, dropped: true }, () => `Dropped table ${slug}. Git's history still holds it.`);
    }),
);
