import { resolve, join } from 'node:path';
import { isMediaType, opaqueAt } from '../opaque.js';
import { below, dataFolder } from '../places.js';
import { ForeignDatabase, isSqlite } from '../reading/foreign-database.js';
import type { Reader } from '../types.js';
import { shownText, textOf } from '../values.js';
import { databaseRecords, sourcesIn } from './database.js';
import { EXPORT, exportRecords, identifyDocument, TREE, treeRecords } from './documents.js';
import { OpenCodeInterpreter } from './interpreter.js';

/** Where version 1 keeps what a provider wants back, and where version 2 does. */
const PROVIDER_STATE = String.raw`^data\.(metadata\.[\w-]+|content\.#\.(native|state|providerState)(\.[\w-]+)?)`;

export const opencode: Reader = {
  id: 'opencode',
  places(home, env) {
    // The same folder holds auth.json, and each release channel has a database of its own.
    const folder = join(dataFolder(home, env), 'opencode');
    return [
      ...(env.OPENCODE_DB ? [resolve(folder, env.OPENCODE_DB)] : []),
      ...below([folder], 'opencode*.db', 'storage/session', 'project/*/storage/session/info'),
    ];
  },
  identify: (opening) =>
    isSqlite(opening)
      ? ForeignDatabase.read(opening.path, (db) => sourcesIn(db, opening.path))
      : identifyDocument(opening),
  async *records({ path, part = '' }) {
    if (part === EXPORT) yield await exportRecords(path);
    else yield* part === TREE ? treeRecords(path) : databaseRecords(path, part);
  },
  recordKey: ({ id, time_updated }) => `${shownText(id)} ${shownText(time_updated)}`,
  isOpaque: opaqueAt(
    ...['signature', 'redactedData', 'reasoningEncryptedContent', 'thoughtSignature'].map((key) => ({
      key,
      path: RegExp(`${PROVIDER_STATE}\\.${key}$`),
    })),
    {
      key: 'url',
      path: /^data\.(state\.attachments\.#\.)?url$/,
      when: ([file]) => file?.type === 'file' && textOf(file.url).startsWith('data:'),
    },
    {
      key: 'uri',
      path: /^data\.content\.#\.state\.content\.#\.uri$/,
      when: ([file]) => file?.type === 'file' && textOf(file.uri).startsWith('data:'),
    },
    { key: 'data', path: /^data\.files\.#\.data$/, when: ([file]) => isMediaType(file?.mime) },
  ),
  interpret: (sink, stream) => new OpenCodeInterpreter(sink, stream),
};
