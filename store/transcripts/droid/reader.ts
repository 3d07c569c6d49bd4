import { basename, dirname, join } from 'node:path';
import { statIfThere } from '../../base/files.js';
import { tryParseJson } from '../../base/json.js';
import { isMediaType, opaqueAt } from '../opaque.js';
import { readNeighbour } from '../reading/document.js';
import { readJsonLines, recordOf } from '../reading/records.js';
import type { Reader } from '../types.js';
import { objectOf, shownText, stringOf } from '../values.js';
import { DroidInterpreter } from './interpreter.js';

const BLOCK = String.raw`^message\.content\.#`;

/** The session's model and its token totals are in a file beside the transcript. */
const settingsOf = (path: string) => join(dirname(path), `${basename(path, '.jsonl')}.settings.json`);

export const droid: Reader = {
  id: 'droid',
  places: (home) => [join(home, '.factory', 'sessions')],
  identify({ path, records }) {
    const header = records.find(({ type }) => type === 'session_start');
    const id = stringOf(header?.id);
    if (!id) return undefined;
    const caller = stringOf(header?.callingSessionId);
    const revision = [path, settingsOf(path)].map((file) => statIfThere(file)?.mtimeMs).join();
    const source = { reader: 'droid', agent: 'droid', path, revision, spansFiles: true as const };
    return [caller ? { ...source, sessionId: caller, subagent: id } : { ...source, sessionId: id }];
  },
  async *records({ path }) {
    yield* readJsonLines(path);
    const { model, tokenUsage } = objectOf(tryParseJson(await readNeighbour(settingsOf(path))));
    if (tokenUsage) yield [recordOf({ type: 'settings', model, tokenUsage })];
  },
  recordKey: ({ id, type }) => shownText(id ?? type),
  isOpaque: opaqueAt(
    { key: 'signature', path: RegExp(`${BLOCK}.signature$`), when: ([block]) => block?.type === 'thinking' },
    { key: 'openaiEncryptedContent', path: /^message\.openaiEncryptedContent$/ },
    {
      key: 'data',
      path: RegExp(`${BLOCK}(.content.#)?.source.data$`),
      when: ([source]) => isMediaType(source?.media_type),
    },
  ),
  interpret: (sink, stream) => new DroidInterpreter(sink, stream),
};
