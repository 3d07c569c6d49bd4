import { renderTemplate } from '../../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../../base/failures.js';
import type { RunNode } from '../node.js';
import { querySqlite } from './sqlite.js';

export const runDbQuery: RunNode<'db_query'> = async (node, context) => {
  const address = addressOf(node.database ?? '', context.data.parts.env);
  const statement = {
    sql: renderTemplate(node.sql, context.data),
    args: node.sql_args.map((argument) => renderTemplate(argument, context.data)),
  };
  const { columns, rows } = /^(sqlite|file):/i.test(address)
    ? await querySqlite(address, statement, context)
    : await (await import('./postgres.js')).queryPostgres(address, statement, context.signal);
  const named = rows.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));
  return { rows: named, row_count: rows.length, columns };
};

function addressOf(database: string, env: Record<string, string>) {
  const address = Object.hasOwn(env, database)
    ? env[database]
    : /:\/\/|^(sqlite|file):/i.test(database) && database;
  if (address) return address.trim();
  throw nodeFailure(
    `The database "${database}" is neither a connection string nor an env value that holds one.`,
    'Declare it under "env" as a secret, and set it with `daybook secret set`.',
  );
}
