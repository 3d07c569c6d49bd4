// OpenCode's database. Version 2 has tables of its own, and leaves those of version 1 as they were.
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { ForeignDatabase } from '../reading/foreign-database.js';
import { damagedRecord, recordOf } from '../reading/records.js';
import type { Source } from '../types.js';
import { objectOf, objectsOf, shownText } from '../values.js';
import { sourceOf } from './source.js';

const SESSION_TABLES = ['session', 'session_v2'];
const CONTENT_TABLES = ['message', 'part', 'session_message', 'session_part'];
const MESSAGES_PER_BATCH = 50;

const present = (database: ForeignDatabase, tables: string[]) =>
  tables.filter((table) => database.hasTables(table));

export function sourcesIn(database: ForeignDatabase, path: string): Source[] | undefined {
  const hasMessages = database.hasTables('message', 'part') || database.hasTables('session_message');
  const tables = present(database, SESSION_TABLES);
  if (!hasMessages || tables.length === 0) return undefined;
  const changes = present(database, CONTENT_TABLES).map(
    (table) =>
      `|| (SELECT ' ' || count(*) || ' ' || total(time_updated) FROM ${table} WHERE session_id = s.id)`,
  );
  const rows = tables.flatMap((table) =>
    database.all<{ id: string; parent_id: string | null; revision: string }>(
      `SELECT id, parent_id, time_updated ${changes.join(' ')} || coalesce(title, '') AS revision
       FROM ${table} s ORDER BY time_created, id`,
    ),
  );
  const sessions = new Map(rows.map((row) => [row.id, row]));
  const agent = database.hasTables('kilo_board') ? 'kilo' : 'opencode';
  return [...sessions.values()].map(({ id, revision }) => ({
    ...sourceOf(path, id, (child) => sessions.get(child)?.parent_id),
    agent,
    part: id,
    revision,
  }));
}

/** The session's row, then each message followed by its parts. */
export async function* databaseRecords(path: string, id: string) {
  const database = await ForeignDatabase.open(path);
  try {
    // Whoever has the address of a shared session can read it.
    yield present(database, SESSION_TABLES).flatMap((table) =>
      rowsOf(database, table, 'id', id).map(({ share_url, ...row }) => recordOf({ table, ...row })),
    );
    if (database.hasTables('message', 'part')) yield* firstVersionRecords(database, id);
    if (database.hasTables('session_message')) yield* secondVersionRecords(database, id);
  } finally {
    database.close();
  }
}

const rowsOf = (database: ForeignDatabase, table: string, column: string, value: string, order = 'id') =>
  database.all<JsonObject>(`SELECT * FROM ${table} WHERE ${column} = ? ORDER BY ${order}`, value);

function* messageIds(database: ForeignDatabase, table: string, session: string, condition = 'true') {
  const messages = database.all<{ id: string }>(
    `SELECT id FROM ${table} WHERE session_id = ?1 AND ${condition} ORDER BY time_created, id`,
    session,
  );
  for (let start = 0; start < messages.length; start += MESSAGES_PER_BATCH)
    yield messages.slice(start, start + MESSAGES_PER_BATCH).map(({ id }) => id);
}

function* firstVersionRecords(database: ForeignDatabase, session: string) {
  for (const ids of messageIds(database, 'message', session)) {
    yield ids.flatMap((id) => [
      ...rowsOf(database, 'message', 'id', id).map((row) => rowRecord('message', row)),
      ...rowsOf(database, 'part', 'message_id', id).map((row) => rowRecord('part', row)),
    ]);
  }
}

function* secondVersionRecords(database: ForeignDatabase, session: string) {
  // Version 2 copies the old messages under their ids. Late releases of version 1 could copy them under new ones.
  const isNoCopy = database.hasTables('session_v2')
    ? 'id NOT IN (SELECT id FROM message WHERE session_id = ?1)'
    : 'time_created > (SELECT coalesce(max(time_updated), 0) FROM message WHERE session_id = ?1)';
  const condition = database.hasTables('message') ? isNoCopy : undefined;
  const hasParts = database.hasTables('session_part');
  for (const ids of messageIds(database, 'session_message', session, condition)) {
    yield ids.flatMap((id) => {
      const parts = hasParts ? rowsOf(database, 'session_part', 'message_id', id, 'ordinal') : [];
      const content = parts.map(({ type, call_id, data }) => ({
        type,
        id: call_id,
        ...objectOf(tryParseJson(shownText(data))),
      }));
      return rowsOf(database, 'session_message', 'id', id).map((row) =>
        rowRecord('session_message', row, content),
      );
    });
  }
}

/** `data` is stored parsed, so that redaction sees its strings decoded. `content` fills a message that has none. */
function rowRecord(table: string, row: JsonObject, content: JsonObject[] = []) {
  const text = shownText(row.data);
  const data = tryParseJson(text);
  if (!isObject(data)) return damagedRecord(shownText(row.id) + text);
  const lacksContent = content.length > 0 && objectsOf(data.content).length === 0;
  return recordOf({ table, ...row, data: lacksContent ? { ...data, content } : data });
}
