import { once } from 'node:events';
import pg from 'pg';
import { codeOf, DaybookError, messageOf } from '../../../../store/base/errors.js';
import type { Json } from '../../../../store/base/json.js';
import { checkOutputSize, nodeFailure } from '../../../base/failures.js';
import { binaryCell, integerCell, type Rows, type Statement } from './statement.js';

const { BOOL, INT2, INT4, INT8, OID, FLOAT4, FLOAT8, BYTEA, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;
const CANCEL_MS = 2000;

const float = (text: string) => (Number.isFinite(Number(text)) ? Number(text) : text);

/** RFC 3339 in UTC, keeping the microseconds that a Date would drop. */
function instant(text: string) {
  const [, date, time, fraction = '', hours = '+00', minutes = ':00'] =
    /^(\d{4}-\d\d-\d\d) ([\d:]{8})(\.\d+)?(?:([-+]\d\d)(:\d\d)?)?$/.exec(text) ?? [];
  return date
    ? `${new Date(`${date}T${time}${hours}${minutes}`).toISOString().slice(0, -5)}${fraction}Z`
    : text;
}

// Every other type stays the text that the server sent, so that no numeric is rounded.
const CELLS = new Map<number, (text: string) => Json>([
  [BOOL, (text) => text === 't'],
  [BYTEA, (text) => binaryCell(Buffer.from(text.slice(2), 'hex'))],
  ...[INT2, INT4, INT8, OID].map((type) => [type, integerCell] as const),
  ...[FLOAT4, FLOAT8].map((type) => [type, float] as const),
  ...[TIMESTAMP, TIMESTAMPTZ].map((type) => [type, instant] as const),
]);

/** Takes a URL, or libpq's `host=… dbname=…`. sslmode means what it does there. */
function toUrl(address: string) {
  if (address.includes('://')) return `${address}${address.includes('?') ? '&' : '?'}uselibpqcompat=true`;
  const pairs = [...address.matchAll(/(\w+)\s*=\s*(?:'((?:\\.|[^'\\])*)'|(\S*))/g)].map(
    ([, key = '', quoted, bare = '']) => [key, quoted?.replace(/\\(.)/g, '$1') ?? bare] as const,
  );
  if (pairs.length === 0) {
    throw nodeFailure(
      'The connection string is malformed.',
      'Write postgres://user@host/name or sqlite:/path.',
    );
  }
  const { dbname = '', ...rest } = Object.fromEntries(pairs);
  return toUrl(`postgres:///${encodeURIComponent(dbname)}?${new URLSearchParams(rest).toString()}`);
}

function clientFor(address: string, settings?: pg.ClientConfig) {
  const types = { getTypeParser: (type: number) => CELLS.get(type) ?? String };
  const client = new pg.Client({
    connectionString: toUrl(address),
    application_name: 'daybook',
    types,
    ...settings,
  });
  // A lost connection also fails whatever was waiting on it.
  return client.on('error', () => undefined);
}

export async function queryPostgres(
  address: string,
  statement: Statement,
  signal: AbortSignal,
): Promise<Rows> {
  let client: pg.Client | undefined;
  let backend: Json | undefined;
  const work = async (connection: pg.Client) => {
    await connection.connect();
    backend = (await run(connection, { sql: 'SELECT pg_backend_pid()', args: [] })).rows[0]?.[0];
    signal.throwIfAborted();
    return run(connection, statement);
  };
  try {
    signal.throwIfAborted();
    client = clientFor(address);
    return await Promise.race([
      work(client),
      once(signal, 'abort').then(() => Promise.reject(signal.reason as Error)),
    ]);
  } catch (cause) {
    if (signal.aborted && backend) await cancel(address, backend);
    signal.throwIfAborted();
    if (cause instanceof DaybookError) throw cause;
    const reason = messageOf(cause) || codeOf(cause);
    throw nodeFailure(
      `PostgreSQL failed: ${reason}.`,
      'Check the statement, its arguments and the connection.',
      cause,
    );
  } finally {
    client?.connection.stream.destroy();
  }
}

/** Rows are counted as they arrive, so that a huge result is refused before it is held. */
function run(client: pg.Client, { sql, args }: Statement) {
  return new Promise<Rows>((resolve, reject) => {
    const query = new pg.Query({ text: sql, values: args, rowMode: 'array' } as pg.QueryArrayConfig);
    let bytes = 0;
    query.on('row', (row, result) => {
      try {
        checkOutputSize((bytes += JSON.stringify(row).length), 'The result');
        result?.addRow(row);
      } catch (error) {
        reject(error instanceof Error ? error : new Error(String(error)));
      }
    });
    query.on('error', reject).on('end', (results) => {
      const { fields = [], rows = [] } = [results].flat().at(-1) ?? {};
      resolve({ columns: fields.map(({ name }) => name), rows: rows as Json[][] });
    });
    client.query(query);
  });
}

/** The server would otherwise finish the statement, and commit it, after the connection has gone. */
async function cancel(address: string, backend: Json) {
  const client = clientFor(address, { connectionTimeoutMillis: CANCEL_MS, query_timeout: CANCEL_MS });
  await client
    .connect()
    .then(() => client.query('SELECT pg_cancel_backend($1)', [backend]))
    .catch(() => undefined);
  await client.end();
}
