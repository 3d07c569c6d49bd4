import { plural } from '../../../store/base/text/format.js';
import { showTable } from '../../../store/queries/tables.js';
import { defineCommand } from '../../command.js';
import { atOption } from '../../tables/conditions.js';
import { showCell, warnOf } from '../../tables/print.js';
import { columns, paint } from '../../terminal.js';

type Shown = Awaited<ReturnType<typeof showTable>>;

function describe(table: Shown) {
  const lines = table.columns.map((column) => {
    const rules = [
      table.primary_key.includes(column.name) && 'primary key',
      column.required && 'required',
      column.indexed && 'indexed',
      column.allow_secrets && 'allows secrets',
      column.enum && `one of ${column.enum.join(', ')}`,
    ];
    return [column.id, column.name, column.type, showCell(column.default), rules.filter(Boolean).join('; ')];
  });
  const listed = (label: string, items: string[]) => items.length > 0 && `${label}: ${items.join(', ')}`;
  return [
    `${paint('bold', table.name)}  ${plural(table.row_count, 'row')}, ${table.mode}, in ${table.path}`,
    table.description,
    `\n${columns(['Id', 'Column', 'Type', 'Default', 'Rules'], lines)}`,
    listed('Undeclared cells', table.extras),
    listed('Workflows that may write', table.access.workflows),
    table.access.row_filter === 'by_creator' && 'A workflow sees only the rows that it created.',
    listed('Saved but not committed', table.uncommitted),
  ]
    .filter(Boolean)
    .join('\n');
}

export default defineCommand((command, env) =>
  command
    .description("Show a table's columns and size")
    .argument('<slug>')
    .addOption(atOption())
    .action(async (slug, { at }) => {
      const table = await showTable(await env.ledger(), { slug, at });
      env.print(table, describe);
      warnOf(env, table.warnings);
    }),
);
