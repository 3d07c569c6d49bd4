import { usageError } from '../../../store/base/errors.js';
import { TableService } from '../../../store/records/tables/service.js';
import { collect, defineCommand } from '../../command.js';
import { INPUTS_HELP } from '../../inputs.js';
import { readCells } from '../../tables/cells.js';

export default defineCommand((command, env) =>
  command
    .description('Change the row that has this id or key, or else add it')
    .argument('<slug>')
    .argument('<cells...>', INPUTS_HELP)
    .option(
      '--key <col>',
      'select the row by this one of the cells, not by the primary key; repeat it for more',
      collect,
    )
    .action(async (slug, args, { key: names = [] }) => {
      const cells = await readCells(env, slug, args);
      const absent = names.find((name) => !Object.hasOwn(cells, name));
      if (absent)
        throw usageError(`--key names "${absent}", which has no value here.`, `Add ${absent}=VALUE.`);
      const key = Object.fromEntries(names.map((name) => [name, cells[name]]));
      const result = await new TableService(await env.ledger()).upsert(slug, cells, key);
      env.print(result, ({ action, id }) =>
        action === 'insert' ? `Inserted row ${id} into ${slug}.` : `Updated row ${id} of ${slug}.`,
      );
    }),
);
