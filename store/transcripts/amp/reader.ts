import { join } from 'node:path';
import type { JsonObject } from '../../base/json.js';
import { opaqueAt } from '../opaque.js';
import { dataFolder } from '../places.js';
import { readDocument } from '../reading/document.js';
import { recordOf } from '../reading/records.js';
import type { Reader } from '../types.js';
import { objectOf, objectsOf, shownText, stringOf } from '../values.js';
import { AmpInterpreter } from './interpreter.js';

const BLOCK = String.raw`^message\.content\.#`;

export const amp: Reader = {
  id: 'amp',
  places: (home, env) => [join(dataFolder(home, env), 'amp', 'threads')],
  async identify({ path, text }) {
    const isNamed = /(^|[\\/])T-[^\\/]+\.json$/.test(path) || /"id"\s*:\s*"T-/.test(text);
    if (!isNamed || !/^\s*\{/.test(text) || !/"(messages|created)"\s*:/.test(text)) return undefined;
    const { id } = await readDocument(path);
    const sessionId = stringOf(id);
    if (!sessionId?.startsWith('T-')) return undefined;
    return [{ reader: 'amp', agent: 'amp', sessionId, path }];
  },
  /** The thread's own fields, its messages by position, and the events of its usage ledger. */
  async *records({ path }) {
    const { messages, usageLedger, ...thread } = await readDocument(path);
    const finished = objectsOf(messages)
      .map((message, position) => ({ position, message }))
      .filter(({ message }) => objectOf(message.state).type !== 'streaming');
    const events = objectsOf(objectOf(usageLedger).events).map((usage_event) => ({ usage_event }));
    yield [{ thread }, ...finished, ...events].map((record: JsonObject) => recordOf(record));
  },
  recordKey: ({ position, usage_event }) => shownText(position ?? objectOf(usage_event).timestamp),
  isOpaque: opaqueAt(
    { key: 'signature', path: RegExp(`${BLOCK}.signature$`), when: ([block]) => block?.type === 'thinking' },
    { key: 'data', path: RegExp(`${BLOCK}.data$`), when: ([block]) => block?.type === 'redacted_thinking' },
    { key: 'data', path: RegExp(`${BLOCK}.source.data$`), when: ([, block]) => block?.type === 'image' },
  ),
  interpret: (sink, stream) => new AmpInterpreter(sink, stream),
};
