// The command-line agent's store.db: a root blob in protobuf lists the messages, which are blobs of JSON.
import { basename, dirname } from 'node:path';
import { isObject, tryParseJson } from '../../base/json.js';
import type { ForeignDatabase } from '../reading/foreign-database.js';
import { recordOf } from '../reading/records.js';
import type { Source } from '../types.js';
import { objectOf, shownText, stringOf } from '../values.js';

// Field 1, of 32 bytes: the id of a message.
const LINK = /0a20([0-9a-f]{64})/g;

export function chatSources(store: ForeignDatabase, path: string): Source[] | undefined {
  const meta = store.hasTables('meta', 'blobs') ? metaOf(store) : {};
  if (meta.latestRootBlobId === undefined) return undefined;
  const sessionId = stringOf(meta.agentId) ?? basename(dirname(path));
  return [{ reader: 'cursor', agent: 'cursor', sessionId, path, part: 'chat' }];
}

export function chatRecords(store: ForeignDatabase) {
  const { name, createdAt, lastUsedModel, latestRootBlobId } = metaOf(store);
  const blob = (id: string) =>
    Buffer.from(
      store.all<{ data: ArrayBuffer }>('SELECT CAST(data AS BLOB) AS data FROM blobs WHERE id = ?', id)[0]
        ?.data ?? new ArrayBuffer(0),
    );
  const links = blob(shownText(latestRootBlobId)).toString('hex').matchAll(LINK);
  const messages = [...links].flatMap(([, id = '']) => {
    const message = tryParseJson(blob(id).toString());
    return isObject(message) && message.role ? [{ blob: id, message }] : [];
  });
  return [{ chat: { name, createdAt, lastUsedModel } }, ...messages].map((record) => recordOf(record));
}

function metaOf(store: ForeignDatabase) {
  const [row] = store.all<{ value: string }>("SELECT CAST(value AS TEXT) AS value FROM meta WHERE key = '0'");
  return objectOf(tryParseJson(Buffer.from(row?.value ?? '', 'hex').toString()));
}
