import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type JsonObject, tryParseJson } from '../../base/json.js';
import { isMediaType, opaqueAt } from '../opaque.js';
import { readDocument, readNeighbour } from '../reading/document.js';
import { readJsonLines, recordOf } from '../reading/records.js';
import type { Opening, Reader, SessionFacts, Source } from '../types.js';
import { objectOf, objectsOf, shownText, stringOf } from '../values.js';
import { GeminiInterpreter } from './interpreter.js';

/** The `part` of a source in the older form, where a session is one JSON document. */
const GEMINI_DOCUMENT = 'document';

const MESSAGE = String.raw`^((\$set\.messages|\$patch\.updates)\.#\.)?`;
const PART = String.raw`${MESSAGE}((content|displayContent)|toolCalls\.#\.result)\.#`;

export const gemini: Reader = {
  id: 'gemini',
  // In macOS's sandbox it writes below .cache.
  places: (home, env) =>
    ['', '.cache'].map((folder) => join(env.GEMINI_CLI_HOME || home, folder, '.gemini', 'tmp')),
  identify,
  async *records({ path, part }) {
    if (part === GEMINI_DOCUMENT) {
      const { messages, ...header } = await readDocument(path);
      yield [header, ...objectsOf(messages)].map(recordOf);
    } else yield* readJsonLines(path);
  },
  recordKey: ({ id, lastUpdated, $set }) => shownText(id ?? lastUpdated ?? objectOf($set).lastUpdated),
  isOpaque: opaqueAt(
    { key: 'thoughtSignature', path: RegExp(`${PART}.thoughtSignature$`) },
    {
      key: 'data',
      path: RegExp(`${PART}(.functionResponse.parts.#)?.inlineData.data$`),
      when: ([inline]) => isMediaType(inline?.mimeType),
    },
  ),
  interpret: (sink, stream) => new GeminiInterpreter(sink, stream),
};

const isHeader = (record: JsonObject) =>
  Boolean(stringOf(record.sessionId) && (record.projectHash ?? record.startTime) && !record.type);

async function identify({ path, text, records }: Opening): Promise<Source[] | undefined> {
  let header = records.find(isHeader);
  const isDocument = header ? 'messages' in header : /^\s*\{/.test(text) && looksLikeDocument(text);
  if (isDocument) header ??= await readDocument(path);
  const id = stringOf(header?.sessionId);
  if (!header || !id) return undefined;
  const source = { reader: 'gemini', agent: 'gemini', path, ...(isDocument && { part: GEMINI_DOCUMENT }) };
  const folder = dirname(path);
  if (header.kind === 'subagent' && basename(dirname(folder)) === 'chats') {
    return [{ ...source, sessionId: rootOf(folder), subagent: id }];
  }
  return [{ ...source, sessionId: id, facts: await placeOf(dirname(folder), header) }];
}

const looksLikeDocument = (text: string) =>
  /"(projectHash|startTime|lastUpdated)"\s*:/.test(text) &&
  /"sessionId"\s*:/.test(text) &&
  /"messages"\s*:\s*\[/.test(text);

/** A subagent's folder is named after its parent, which may be a subagent in another such folder. */
function rootOf(folder: string) {
  const chats = dirname(folder);
  const others = new Set(fs.readdirSync(chats));
  for (let id = basename(folder); ;) {
    others.delete(id);
    const parent = [...others].find((other) => fs.existsSync(join(chats, other, `${id}.jsonl`)));
    if (!parent) return id;
    id = parent;
  }
}

/** The log holds only a hash of its folder. */
async function placeOf(
  projectFolder: string,
  { projectHash }: JsonObject,
): Promise<SessionFacts | undefined> {
  const root = (await readNeighbour(join(projectFolder, '.project_root'))).trim();
  if (root) return { cwd: root };
  if (basename(dirname(projectFolder)) !== 'tmp') return undefined;
  const registry = tryParseJson(await readNeighbour(join(projectFolder, '..', '..', 'projects.json')));
  const slug = basename(projectFolder);
  const [cwd] =
    Object.entries(objectOf(objectOf(registry).projects)).find(
      ([path, name]) => name === slug || createHash('sha256').update(path).digest('hex') === projectHash,
    ) ?? [];
  return cwd ? { cwd } : { project: slug === projectHash ? slug.slice(0, 12) : slug };
}
