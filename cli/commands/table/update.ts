import { plural } from '../../../store/base/text/format.js';
import { TableService } from '../../../store/records/tables/service.js';
import { defineCommand } from '../../command.js';
import { INPUTS_HELP } from '../../inputs.js';
import { readCells } from '../../tables/cells.js';
import { whereOption } from '../../tables/conditions.js';

export default defineCommand((command, env) =>
  command
    .description('Change cells of the rows that match')
    .argument('<slug>')
    .argument('<cells...>', INPUTS_HELP)
    .addOption(whereOption().makeOptionMandatory())
    .action(async (slug, args, { where }) => {
      const cells = await readCells(env, slug, args);
      const result = await new TableService(await env.ledger()).update(slug, { conditions: where }, cells);
      env.print(result, ({ updated_count }) => `Updated ${plural(updated_count, 'row')} of ${slug}.`);
    }),
);
