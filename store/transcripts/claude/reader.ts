import { basename, dirname } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import { isObject, type JsonObject } from '../../base/json.js';
import { derivedId, isUuid } from '../entries/ids.js';
import { isMediaType, opaqueAt } from '../opaque.js';
import { readJsonLines } from '../reading/records.js';
import type { Opening, Reader, Source } from '../types.js';
import { objectOf, stringOf } from '../values.js';
import { BOOKKEEPING, ClaudeInterpreter } from './interpreter.js';
import { claudePlaces } from './places.js';
import { META_SUFFIX, sideFileInterpreter } from './side-files.js';

const MESSAGE = String.raw`^(data\.(message|normalizedMessages\.#)\.)?message\.content\.#`;
const MEDIA = String.raw`(${MESSAGE}(\.content\.#)?|^(toolUseResult(\.content)?|attachment\.prompt)\.#)`;

export const claude: Reader = {
  id: 'claude',
  places: claudePlaces,
  identify,
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ uuid, type, timestamp }) =>
    stringOf(uuid) ?? `${stringOf(type) ?? ''} ${stringOf(timestamp) ?? ''}`,
  isOpaque: opaqueAt(
    {
      key: 'signature',
      path: RegExp(`${MESSAGE}.signature$`),
      when: ([block]) => block?.type === 'thinking',
    },
    { key: 'data', path: RegExp(`${MESSAGE}.data$`), when: ([block]) => block?.type === 'redacted_thinking' },
    {
      key: 'encrypted_content',
      path: RegExp(`${MESSAGE}.content.#.encrypted_content$`),
      when: ([result]) => result?.type === 'web_search_result',
    },
    {
      key: 'data',
      path: RegExp(`${MEDIA}.source.data$`),
      when: ([source]) => source?.type === 'base64' && isMediaType(source.media_type),
    },
    {
      key: 'base64',
      path: /^(toolUseResult|attachment\.content)\.file\.base64$/,
      when: ([, result]) => result?.type === 'image' || result?.type === 'pdf',
    },
  ),
  interpret: (sink, stream) => sideFileInterpreter(sink, stream) ?? new ClaudeInterpreter(sink, stream),
};

const isMessage = ({ type, message }: JsonObject) =>
  (type === 'user' || type === 'assistant') && typeof message === 'object';

/** What `claude -p` prints has messages too, but with `session_id` and no folder. */
const isMessageWithoutSession = (record: JsonObject) =>
  isMessage(record) && isObject(record.message) && Boolean(record.timestamp) && !record.session_id;

const isClaudeRecord = (record: JsonObject) =>
  stringOf(record.type) && stringOf(record.sessionId)
    ? isMessage(record) || 'parentUuid' in record || BOOKKEEPING.has(record.type)
    : (record.type === 'summary' && 'leafUuid' in record) ||
      record.type === 'file-history-snapshot' ||
      isMessageWithoutSession(record);

async function identify({ path, records }: Opening): Promise<Source[] | undefined> {
  const source = { reader: 'claude', agent: 'claude', path };
  const [, described] = /^agent-(.+)\.meta\.json$/.exec(basename(path)) ?? [];
  if (described && records[0]?.agentType !== undefined) {
    const sessionId = sessionFolderOf(path);
    return sessionId ? [{ ...source, sessionId, subagent: described + META_SUFFIX }] : [];
  }
  if (!records.some(isClaudeRecord)) return undefined;
  if (records.some((record) => isMessage(record) && objectOf(record.message).parts)) {
    throw new DaybookError('not-a-transcript', {
      message: 'This is a transcript of Qwen Code, in a format that Daybook does not read.',
      fix: 'Keep the file for a later version.',
    });
  }
  const identity = await identityOf(path, records);
  // A subagent's file may outlive its session's.
  const cwd = identity?.subagent && records.map((record) => stringOf(record.cwd)).find(Boolean);
  return identity ? [{ ...source, ...identity, ...(cwd && { facts: { cwd } }) }] : [];
}

/** The folder above `subagents`, which is named after the session. */
function sessionFolderOf(path: string) {
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
    if (basename(folder) === 'subagents') return basename(dirname(folder));
  }
  return undefined;
}

/**
 * A resumed session may begin with copies that still bear the earlier session's id. So the id is the
 * one that names the file if any record has it, else the last. Where no record has one, the name decides.
 */
async function identityOf(path: string, opening: JsonObject[]) {
  const stem = basename(path).replace(/\..*/, '');
  let sessionId: string | undefined;
  let firstMessage: JsonObject | undefined;
  for await (const record of recordsFrom(path, opening)) {
    const id = stringOf(record.sessionId);
    if (isMessage(record)) firstMessage ??= record;
    if (!id) continue;
    const agentId = stringOf(record.agentId) ?? /^agent-(.+)/.exec(stem)?.[1];
    if (id === stem) return { sessionId: id };
    if (record.isSidechain && agentId && !sessionId) return { sessionId: id, subagent: agentId };
    if ('uuid' in record || isMessage(record)) sessionId = id;
  }
  if (sessionId !== undefined) return { sessionId };
  // A name such as session.jsonl is not unique.
  return firstMessage && { sessionId: isUuid(stem) ? stem : derivedId(stem, firstMessage.timestamp) };
}

/** The opening nearly always settles it, and the file is not read again. */
async function* recordsFrom(path: string, opening: JsonObject[]) {
  yield* opening;
  for await (const batch of readJsonLines(path)) yield* batch.map(({ value }) => value);
}
