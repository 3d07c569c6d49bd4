import fs from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isObject, type JsonObject } from '../../base/json.js';
import { opaqueAt } from '../opaque.js';
import { appFolders, below } from '../places.js';
import { ForeignDatabase, isSqlite } from '../reading/foreign-database.js';
import { passageKey, passageRecords, readTextLines, type TextLine } from '../reading/passages.js';
import { readJsonLines } from '../reading/records.js';
import type { Opening, Reader, Source } from '../types.js';
import { shownText, timeOf } from '../values.js';
import { chatRecords, chatSources } from './chat-store.js';
import { composerRecords, composerSources } from './editor-store.js';
import { interpretCursor } from './interpreter.js';
import { projectOf } from './project.js';
import { textAttribution } from './text-form.js';

export const cursor: Reader = {
  id: 'cursor',
  places: (home, env) => [
    // A project's folder also holds terminal logs and tool descriptions.
    ...below([join(home, '.cursor')], 'projects/*/agent-transcripts', 'chats', 'acp-sessions'),
    ...below(
      appFolders(home, env),
      'cursor/chats',
      'cursor/acp-sessions',
      'Cursor/User/globalStorage/state.vscdb',
    ),
  ],
  identify: (opening) => (isSqlite(opening) ? identifyStore(opening.path) : identifyTranscript(opening)),
  async *records({ path, part, sessionId }) {
    if (part === 'chat') yield await ForeignDatabase.read(path, chatRecords);
    else if (part === sessionId)
      yield await ForeignDatabase.read(path, (store) => composerRecords(store, part));
    else if (part !== 'text') yield* readJsonLines(path);
    else {
      const lines: TextLine[] = [];
      for await (const line of readTextLines(path)) lines.push(line);
      yield passageRecords(lines, textAttribution());
    }
  },
  recordKey: (record) => shownText(record.role ?? record.blob ?? record.bubbleId) || passageKey(record),
  isOpaque: opaqueAt({
    key: 'signature',
    path: /^(message\.content\.#|thinking)\.signature$/,
    when: ([block]) => block?.type !== 'text',
  }),
  interpret: interpretCursor,
};

const identifyStore = (path: string) =>
  ForeignDatabase.read(path, (store) => chatSources(store, path) ?? composerSources(store, path));

const isLine = ({ role, message, type }: JsonObject) =>
  (role === 'user' || role === 'assistant') && isObject(message) && 'content' in message && !type;

function identifyTranscript({ path, text, records }: Opening): Source[] | undefined {
  const isText = /^\s*user: *\r?\n/.test(text) && /<user_query>|^assistant: *\r?$/m.test(text);
  if (!isText && !records.some(isLine)) return undefined;
  const folder = dirname(path);
  const id = basename(path, extname(path));
  const twins = [join(folder, `${id}.jsonl`), join(folder, id, `${id}.jsonl`)];
  if (isText && twins.some((twin) => twin !== path && fs.existsSync(twin))) return [];

  const source = { reader: 'cursor', agent: 'cursor', path, ...(isText && { part: 'text' }) };
  if (basename(folder) === 'subagents')
    return [{ ...source, sessionId: basename(dirname(folder)), subagent: id }];
  // The transcript has no times of its own.
  const { birthtimeMs, mtimeMs } = fs.statSync(path);
  const [started_at, ended_at] = [Math.min(birthtimeMs || mtimeMs, mtimeMs), mtimeMs].map(
    (ms) => timeOf(ms) ?? undefined,
  );
  return [{ ...source, sessionId: id, facts: { ...projectOf(path), started_at, ended_at } }];
}
