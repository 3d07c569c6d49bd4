// A program that runs the statement on its stdin, and prints the rows as JSON.
import { json } from 'node:stream/consumers';
import Sqlite from 'libsql';
import { messageOf } from '../../../../store/base/errors.js';
import type { Json } from '../../../../store/base/json.js';
import { checkOutputSize } from '../../../base/failures.js';
import { binaryCell, integerCell, type Rows, type Statement } from '../database/statement.js';

export interface SqliteQuestion extends Statement {
  uri: string;
}

const TOKENS = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\/|\$\d+|\?\d*|\w+|\S/g;

/** The library would run only the first statement, and would bind `$2, $1` in the order of appearance. */
function split(written: string) {
  const sql = written.replace(TOKENS, (token) => token.replace(/^\$(?=\d)/, '?'));
  const tokens = [...sql.matchAll(TOKENS)].filter(([token]) => !/^(--|\/\*)/.test(token));
  const last = tokens.findLast(([token], at) => token !== ';' && (tokens[at - 1]?.[0] ?? ';') === ';');
  const wanted = tokens.reduce(
    (most, [token]) => (token[0] === '?' ? Math.max(most, Number(token.slice(1)) || most + 1) : most),
    0,
  );
  // END closes a trigger's body or a transaction, and returns no rows either way.
  const cut = !last || /^end$/i.test(last[0]) ? sql.length : last === tokens[0] ? 0 : last.index;
  return { script: sql.slice(0, cut), query: sql.slice(cut), wanted };
}

function cellOf(value: unknown): Json {
  if (typeof value === 'bigint') return integerCell(String(value));
  return value && typeof value === 'object' ? binaryCell(Buffer.from(value as Uint8Array)) : (value as Json);
}

function answer({ uri, sql, args }: SqliteQuestion): Rows {
  const { script, query, wanted } = split(sql);
  if (wanted !== args.length)
    throw new Error(`the statement takes ${wanted} of sql_args, and got ${args.length}`);
  if (script && args.length) throw new Error('sql_args go with a single statement');
  const database = new Sqlite(uri);
  database.exec(`PRAGMA busy_timeout = 30000; ${script}`);
  if (!query) return { columns: [], rows: [] };
  const statement = database.prepare(query).safeIntegers();
  const columns = statement.columns().map(({ name }) => name);
  const rows: Json[][] = [];
  if (columns.length === 0) statement.run(args);
  let bytes = 0;
  for (const row of columns.length ? (statement.raw().iterate(args) as Iterable<unknown[]>) : []) {
    rows.push(row.map(cellOf));
    checkOutputSize((bytes += JSON.stringify(rows.at(-1)).length), 'The result');
  }
  return { columns, rows };
}

try {
  process.stdout.write(JSON.stringify(answer((await json(process.stdin)) as SqliteQuestion)));
} catch (error) {
  process.stderr.write(messageOf(error).replace(/\.$/, ''));
  process.exitCode = 1;
}
