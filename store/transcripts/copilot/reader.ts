import { basename, dirname, join } from 'node:path';
import { isObject, type JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { opaqueAt } from '../opaque.js';
import { readNeighbour } from '../reading/document.js';
import { readJsonLines } from '../reading/records.js';
import type { Opening, Reader, SessionFacts, Source } from '../types.js';
import { names, objectOf, shownText, stringOf } from '../values.js';
import { CopilotInterpreter } from './interpreter.js';

const TELLING_EVENTS = names(
  'session.start session.resume user.message assistant.message assistant.turn_start',
);

export const copilot: Reader = {
  id: 'copilot',
  places: (home, env) => [join(env.COPILOT_HOME || join(home, '.copilot'), 'session-state')],
  identify,
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ id, timestamp }) => shownText(id ?? timestamp),
  isOpaque: opaqueAt(
    ...['reasoningOpaque', 'encryptedContent'].map((key) => ({
      key,
      path: RegExp(`^data\\.${key}$`),
      when: ([, event]: JsonObject[]) => event?.type === 'assistant.message',
    })),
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
  interpret: (sink, stream) => new CopilotInterpreter(sink, stream),
};

async function identify({ path, records }: Opening): Promise<Source[] | undefined> {
  if (!records.some(({ type, data }) => TELLING_EVENTS.has(type) && isObject(data))) return undefined;
  const hasFolder = basename(path) === 'events.jsonl';
  const start = objectOf(records.find(({ type }) => type === 'session.start')?.data);
  const sessionId =
    stringOf(start.sessionId) ?? (hasFolder ? basename(dirname(path)) : basename(path, '.jsonl'));
  const facts = hasFolder ? await workspaceOf(dirname(path)) : undefined;
  return [{ reader: 'copilot', agent: 'copilot', sessionId, path, facts }];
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
