import fs from 'node:fs';
import { join } from 'node:path';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { opaqueAt } from '../opaque.js';
import { ForeignDatabase, isSqlite } from '../reading/foreign-database.js';
import { damagedRecord, recordOf } from '../reading/records.js';
import type { Reader, Source } from '../types.js';
import { shownText, textOf } from '../values.js';
import { OpenCodeInterpreter } from './interpreter.js';

const SESSIONS = `
  SELECT id, parent_id, time_updated
    || (SELECT ' ' || count(*) || ' ' || total(time_updated) FROM message WHERE session_id = session.id)
    || (SELECT ' ' || count(*) || ' ' || total(time_updated) FROM part WHERE session_id = session.id)
    AS revision
  FROM session ORDER BY time_created, id`;
const MESSAGES_PER_BATCH = 50;

export const opencode: Reader = {
  id: 'opencode',
  places(home, env) {
    // The same folder holds auth.json, and each release channel has a database of its own.
    const folder = join(env.XDG_DATA_HOME || join(home, '.local', 'share'), 'opencode');
    const files = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    const others = files.filter((name) => /^opencode-.+\.db$/.test(name));
    return ['opencode.db', ...others].map((name) => join(folder, name));
  },
  identify: (opening) =>
    isSqlite(opening) ? ForeignDatabase.read(opening.path, (db) => sourcesIn(db, opening.path)) : undefined,
  records,
  recordKey: ({ id, time_updated }) => `${shownText(id)} ${shownText(time_updated)}`,
  isOpaque: opaqueAt(
    ...['signature', 'redactedData', 'reasoningEncryptedContent', 'thoughtSignature'].map((key) => ({
      key,
      path: RegExp(`^data\\.metadata\\.[\\w-]+\\.${key}$`),
    })),
    {
      key: 'url',
      path: /^data\.(state\.attachments\.#\.)?url$/,
      when: ([file]) => file?.type === 'file' && textOf(file.url).startsWith('data:'),
    },
  ),
  interpret: (sink, stream) => new OpenCodeInterpreter(sink, stream),
};

function sourcesIn(database: ForeignDatabase, path: string): Source[] | undefined {
  if (!database.hasTables('session', 'message', 'part')) return undefined;
  const sessions = database.all<{ id: string; parent_id: string | null; revision: string }>(SESSIONS);
  const parents = new Map(sessions.map(({ id, parent_id }) => [id, parent_id]));
  return sessions.map(({ id, revision }) => {
    const line = [id];
    for (let above = parents.get(id); above && !line.includes(above); above = parents.get(above))
      line.push(above);
    const sessionId = line.at(-1) ?? id;
    const source = { reader: 'opencode', agent: 'opencode', sessionId, path, part: id, revision };
    return sessionId === id ? source : { ...source, subagent: id };
  });
}

/** The session's row, then each message followed by its parts. */
async function* records({ path, part: id = '' }: Source) {
  const database = await ForeignDatabase.open(path);
  try {
    const rows = (table: string, where: string, value: string) =>
      database.all<JsonObject>(`SELECT * FROM ${table} WHERE ${where} = ? ORDER BY id`, value);
    // Whoever has the address of a shared session can read it.
    yield rows('session', 'id', id).map(({ share_url, ...row }) => recordOf({ table: 'session', ...row }));
    const messages = database.all<{ id: string }>(
      'SELECT id FROM message WHERE session_id = ? ORDER BY time_created, id',
      id,
    );
    for (let start = 0; start < messages.length; start += MESSAGES_PER_BATCH) {
      yield messages
        .slice(start, start + MESSAGES_PER_BATCH)
        .flatMap((message) => [
          ...rows('message', 'id', message.id).map((row) => rowRecord('message', row)),
          ...rows('part', 'message_id', message.id).map((row) => rowRecord('part', row)),
        ]);
    }
  } finally {
    database.close();
  }
}

/** `data` is stored parsed, so that redaction sees its strings decoded. */
function rowRecord(table: string, row: JsonObject) {
  const text = shownText(row.data);
  const data = tryParseJson(text);
  return isObject(data) ? recordOf({ table, ...row, data }) : damagedRecord(shownText(row.id) + text);
}
