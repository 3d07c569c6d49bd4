import { basename, dirname, extname, join } from 'node:path';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { opaqueAt } from '../opaque.js';
import { below, vsCodeFolders } from '../places.js';
import { readDocument, readNeighbour } from '../reading/document.js';
import { readJsonLines } from '../reading/records.js';
import type { Opening, Reader, SessionFacts, Source } from '../types.js';
import { names, objectOf, objectsOf, pathOfUrl, shownText, stringOf } from '../values.js';
import { interpretCopilot } from './chat-interpreter.js';
import { chatDocumentRecords, chatLogRecords } from './chat-log.js';

const TELLING_EVENTS = names(
  'session.start session.resume user.message assistant.message assistant.turn_start',
);

/** The `part` of a source that is a chat of VS Code, by the way in which it is saved. */
const CHAT_DOCUMENT = 'document';
const CHAT_LOG = 'log';

export const copilot: Reader = {
  id: 'copilot',
  places: (home, env) => [
    join(env.COPILOT_HOME || join(home, '.copilot'), 'session-state'),
    ...below(
      vsCodeFolders(home, env),
      'workspaceStorage/*/chatSessions',
      'workspaceStorage/*/GitHub.copilot-chat/transcripts',
      'globalStorage/emptyWindowChatSessions',
      'globalStorage/transferredChatSessions',
      'profiles/*/globalStorage/emptyWindowChatSessions',
    ),
  ],
  identify: async (opening) => (await identifyEvents(opening)) ?? identifyChat(opening),
  async *records({ path, part }) {
    if (part === CHAT_LOG) yield await chatLogRecords(path);
    else if (part === CHAT_DOCUMENT) yield await chatDocumentRecords(path);
    else yield* readJsonLines(path);
  },
  recordKey: ({ id, timestamp, request }) => shownText(id ?? timestamp ?? objectOf(request).requestId),
  isOpaque: opaqueAt(
    ...['reasoningOpaque', 'encryptedContent'].map((key) => ({
      key,
      path: RegExp(`^data\\.${key}$`),
      when: ([, event]: JsonObject[]) => event?.type === 'assistant.message',
    })),
    ...['id', 'encrypted'].map((key) => ({
      key,
      path: RegExp(`^request\\.result\\.metadata\\.toolCallRounds\\.#\\.thinking\\.${key}$`),
    })),
    { key: 'id', path: /^request\.response\.#\.id$/, when: ([part]) => part?.kind === 'thinking' },
    {
      key: '$base64',
      path: /^request\.variableData\.variables\.#\.value\.\$base64$/,
      when: ([, variable]) => variable?.kind === 'image',
    },
    ...['signature', 'encrypted_content'].map((key) => ({
      key,
      path: RegExp(`^data\\.reasoningBlocks\\.blocks\\.#\\.${key}$`),
    })),
    {
      key: 'data',
      path: /^data\.(attachments|result\.(contents|binaryResultsForLlm))\.#\.data$/,
      when: ([block]) => shownText(block?.mimeType).startsWith('image/'),
    },
  ),
  interpret: interpretCopilot,
};

async function identifyEvents({ path, records }: Opening): Promise<Source[] | undefined> {
  if (!records.some(({ type, data }) => TELLING_EVENTS.has(type) && isObject(data))) return undefined;
  const hasFolder = basename(path) === 'events.jsonl';
  const start = objectOf(records.find(({ type }) => type === 'session.start')?.data);
  const sessionId =
    stringOf(start.sessionId) ?? (hasFolder ? basename(dirname(path)) : basename(path, '.jsonl'));
  const facts = hasFolder ? await workspaceOf(dirname(path)) : await windowOf(path);
  return [{ reader: 'copilot', agent: 'copilot', sessionId, path, facts }];
}

async function identifyChat({ path, text, records }: Opening): Promise<Source[] | undefined> {
  const isLog = /^\s*\{\s*"kind"\s*:\s*0\s*,\s*"v"\s*:\s*\{/.test(text);
  const isDocument =
    !isLog && /^\s*\{/.test(text) && /"requests"\s*:\s*\[\s*(\]|\{\s*"(requestId|message)")/.test(text);
  if (!isLog && !isDocument) return undefined;
  const chat = isLog ? objectOf(records[0]?.v) : await readDocument(path);
  if (isDocument && !(Array.isArray(chat.requests) && (chat.sessionId ?? chat.responderUsername)))
    return undefined;
  // A chat that was exported has lost its id, but its first request keeps one.
  const sessionId =
    stringOf(chat.sessionId ?? objectsOf(chat.requests)[0]?.requestId) ?? basename(path, extname(path));
  const part = isLog ? CHAT_LOG : CHAT_DOCUMENT;
  return [{ reader: 'copilot', agent: 'copilot', sessionId, path, part, facts: await windowOf(path) }];
}

/** VS Code has a folder for each project that it has opened, with a note of which that is. */
async function windowOf(path: string): Promise<SessionFacts | undefined> {
  const storage = /^(.*)[\\/](chatSessions|GitHub\.copilot-chat[\\/]transcripts)[\\/][^\\/]+$/.exec(
    path,
  )?.[1];
  if (!storage) return undefined;
  const { folder, workspace } = objectOf(tryParseJson(await readNeighbour(join(storage, 'workspace.json'))));
  // A folder on another machine, or in a container, has an address such as vscode-remote://wsl+debian/srv/shop.
  const pathOf = (address: JsonObject[string]) =>
    pathOfUrl(shownText(address).replace(/^vscode-remote:\/\/[^/]*/, 'file://'));
  const project = /([^/]+)\.code-workspace$/.exec(pathOf(workspace) ?? '')?.[1];
  return knownFacts({ cwd: pathOf(folder), project });
}

async function workspaceOf(folder: string): Promise<SessionFacts> {
  const { parseDocument } = await import('yaml');
  const workspace = parseDocument(await readNeighbour(join(folder, 'workspace.yaml')), {
    schema: 'failsafe',
  });
  const field = (key: string) => {
    const value = workspace.get(key);
    return typeof value === 'string' ? value : undefined;
  };
  return knownFacts({ title: field('name') ?? field('summary'), cwd: field('cwd'), branch: field('branch') });
}
