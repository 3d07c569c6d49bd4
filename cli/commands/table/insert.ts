import { TableService } from '../../../store/records/tables/service.js';
import { defineCommand } from '../../command.js';
import { INPUTS_HELP } from '../../inputs.js';
import { readCells } from '../../tables/cells.js';

export default defineCommand((command, env) =>
  command
    .description('Add a row')
    .argument('<slug>')
    .argument('<cells...>', INPUTS_HELP)
    .action(async (slug, args) => {
      const cells = await readCells(env, slug, args);
      const result = await new TableService(await env.ledger()).insert(slug, cells);
      if ('id' in cells)
        env.warn('The id was ignored, since a new row gets the next one. `table upsert` takes an id.');
      env.print({ success: true, ...result }, ({ id }) => `Inserted row ${id} into ${slug}.`);
    }),
);
