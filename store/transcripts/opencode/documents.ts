// OpenCode's JSON: the tree of files from before its database, and what `opencode export` prints. Both are stored as
// the rows that the database would hold, so that a session counts once however many of its forms are imported.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readIfThere, statIfThere } from '../../base/files.js';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { decodeText } from '../../base/text/decode.js';
import { below } from '../places.js';
import { readDocument } from '../reading/document.js';
import { damagedRecord, recordOf } from '../reading/records.js';
import type { Opening, Source, SourceRecord } from '../types.js';
import { objectOf, objectsOf, shownText, stringOf } from '../values.js';
import { sourceOf } from './source.js';

export const EXPORT = 'export';
export const TREE = 'tree';

export async function identifyDocument({ path, text }: Opening): Promise<Source[] | undefined> {
  if (/^\s*\{\s*"(info"\s*:\s*\{|messages"\s*:\s*\[\s*\{\s*"info")/.test(text) && /"ses_/.test(text)) {
    const { info, messages } = await readDocument(path);
    const { id, parentID } = objectOf(info);
    if (typeof id !== 'string' || !Array.isArray(messages)) return undefined;
    return [
      { ...sourceOf(path, id, (child) => (child === id ? stringOf(parentID) : undefined)), part: EXPORT },
    ];
  }
  if (basename(dirname(dirname(path))) !== 'session' || !/^ses_\w+\.json$/.test(basename(path)))
    return undefined;
  const id = basename(path, '.json');
  const parentOf = (child: string) => {
    const file = /^\w+$/.test(child) && readIfThere(join(dirname(path), `${child}.json`));
    return file ? stringOf(objectOf(tryParseJson(file.toString())).parentID) : undefined;
  };
  // Ids sort by time, and a message's file is written again when its last part is done.
  const messages = messageFiles(path);
  const times = [path, messages.at(-1) ?? path].map((file) => statIfThere(file)?.mtimeMs);
  return [
    {
      ...sourceOf(path, id, parentOf),
      part: TREE,
      revision: [messages.length, ...times].join(),
      spansFiles: true,
    },
  ];
}

export async function exportRecords(path: string) {
  const { info, messages } = await readDocument(path);
  const rows = objectsOf(messages).flatMap((message) =>
    message.info
      ? [
          messageRow(objectOf(message.info)),
          ...objectsOf(message.parts).map((part) => partRow(part, objectOf(message.info).id)),
        ]
      : [secondVersionRow(message)],
  );
  return [sessionRow(objectOf(info)), ...rows].map((row) => recordOf(row));
}

/** The first versions had `session/info/`, with `message/` and `part/` beside it. Later ones moved them up. */
const isFirstLayout = (session: string) => basename(dirname(session)) === 'info';
const topOf = (session: string) => join(session, '..', '..', isFirstLayout(session) ? '.' : '..');
const messageFiles = (session: string) =>
  below([topOf(session)], `message/${basename(session, '.json')}/*.json`);

export async function* treeRecords(path: string) {
  const id = basename(path, '.json');
  const parts = join(topOf(path), 'part', isFirstLayout(path) ? id : '.');
  yield [await fileRecord(path, sessionRow)];
  for (const file of messageFiles(path)) {
    const message = basename(file, '.json');
    const records = [await fileRecord(file, messageRow)];
    for (const part of below([join(parts, message)], '*.json'))
      records.push(await fileRecord(part, (fields) => partRow(fields, message)));
    yield records;
  }
}

async function fileRecord(file: string, rowOf: (fields: JsonObject) => JsonObject): Promise<SourceRecord> {
  const text = await decodeText(fs.readFileSync(file));
  const fields = tryParseJson(text);
  return isObject(fields) ? recordOf(rowOf(fields)) : damagedRecord(basename(file) + text);
}

/** `share` is left out, since whoever has the address of a shared session can read it. */
function sessionRow({ id, projectID, parentID, directory, time, share, ...rest }: JsonObject): JsonObject {
  return {
    ...rest,
    table: 'session',
    id,
    project_id: projectID,
    parent_id: parentID,
    directory: directory ?? objectOf(rest.location).directory,
    time_created: objectOf(time).created,
    time_updated: objectOf(time).updated,
  };
}

const messageRow = ({ id, sessionID, ...data }: JsonObject): JsonObject => ({
  table: 'message',
  id,
  session_id: sessionID,
  data,
});

const partRow = (
  { id, sessionID, messageID, ...data }: JsonObject,
  message: JsonObject[string],
): JsonObject => ({
  table: 'part',
  id,
  message_id: shownText(message),
  data,
});

const secondVersionRow = ({ id, type, ...data }: JsonObject): JsonObject => ({
  table: 'session_message',
  id,
  type,
  data,
});
