import { formatCount, plural } from '../../../store/base/text/format.js';
import { queryTable } from '../../../store/queries/tables.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { atOption, orderOption, searchOption, whereOption } from '../../tables/conditions.js';
import { showCell, warnOf } from '../../tables/print.js';
import { columns, paint } from '../../terminal.js';

function describe({ rows, count, next_cursor, columns: fields }: Awaited<ReturnType<typeof queryTable>>) {
  if (count === 0) return 'No row matches.';
  const shown = fields.filter(({ name }) => name !== 'created_at');
  const headings = shown.map(({ name, type }) => (type === 'int' || type === 'float' ? `>${name}` : name));
  const lines = rows.map((row) => shown.map(({ name }) => showCell(row[name])));
  const total = `${rows.length < count ? `${formatCount(rows.length)} of ` : ''}${plural(count, 'row')}`;
  return `${columns(headings, lines)}\n${paint('dim', total)}${moreHint(next_cursor)}`;
}

export default defineCommand((command, env) =>
  command
    .description('List the rows that match')
    .argument('<slug>')
    .addOption(whereOption())
    .addOption(searchOption())
    .addOption(orderOption())
    .addOption(atOption())
    .addOption(limitOption())
    .addOption(cursorOption())
    .option('--offset <n>', 'how many matching rows to skip', Number)
    .option('--origin', "add each row's created_by and uid")
    .action(async (slug, { where, ...options }) => {
      const result = await queryTable(await env.ledger(), { slug, conditions: where, ...options });
      env.print(result, describe);
      warnOf(env, result.warnings);
    }),
);
