// The editor's state.vscdb. Another of its tables holds the sign-in, and is never read.
import { type JsonObject, tryParseJson } from '../../base/json.js';
import type { ForeignDatabase } from '../reading/foreign-database.js';
import { recordOf } from '../reading/records.js';
import type { Source } from '../types.js';
import { objectOf, objectsOf, shownText, stringOf, unpacked } from '../values.js';

const BUBBLE_FIELDS = ['bubbleId', 'type', 'text', 'thinking', 'toolFormerData', 'createdAt'];

const COMPOSERS = `
  SELECT substr(key, 14) AS id, rowid || ' ' || length(value) AS revision FROM cursorDiskKV
  WHERE key > 'composerData:' AND key < 'composerData;' AND value IS NOT NULL`;

export function composerSources(store: ForeignDatabase, path: string): Source[] | undefined {
  if (!store.hasTables('cursorDiskKV')) return undefined;
  return store.all<{ id: string; revision: string }>(COMPOSERS).map(({ id, revision }) => ({
    reader: 'cursor',
    agent: 'cursor',
    sessionId: id,
    path,
    part: id,
    revision,
  }));
}

/** The rows also hold the editor's state and keys to its caches, so only the conversation is taken. */
export function composerRecords(store: ForeignDatabase, id: string) {
  const read = (key: string) => {
    const [row] = store.all<{ value: string | null }>(
      'SELECT CAST(value AS TEXT) AS value FROM cursorDiskKV WHERE key = ?',
      key,
    );
    return objectOf(tryParseJson(row?.value ?? ''));
  };
  const { name, createdAt, lastUpdatedAt, modelConfig, conversation, fullConversationHeadersOnly } = read(
    `composerData:${id}`,
  );
  const listed = objectsOf(fullConversationHeadersOnly).map((header) => ({
    ...header,
    ...read(`bubbleId:${id}:${shownText(header.bubbleId)}`),
  }));
  const bubbles = [...objectsOf(conversation), ...listed].map((bubble) =>
    Object.fromEntries(BUBBLE_FIELDS.map((field) => [field, bubble[field]])),
  );
  const chat = { name, createdAt, lastUpdatedAt, lastUsedModel: objectOf(modelConfig).modelName };
  return [{ chat }, ...bubbles].map((record) => recordOf(record));
}

/** A bubble as a message in the form that the JSON Lines transcript has. */
export function messageOfBubble({
  bubbleId,
  type,
  text,
  thinking,
  toolFormerData,
  createdAt,
}: JsonObject): JsonObject {
  if (type === 1) return { role: 'user', content: text, createdAt };
  const { name, rawArgs, params, result, status, userDecision } = objectOf(toolFormerData);
  const content: JsonObject[] = [
    { type: 'thinking', text: objectOf(thinking).text },
    { type: 'text', text },
  ];
  if (stringOf(name))
    content.push({ type: 'tool_use', id: bubbleId, name, input: unpacked(stringOf(rawArgs) ?? params) });
  if (stringOf(name) && status !== 'loading') {
    content.push({
      type: 'tool_result',
      toolCallId: bubbleId,
      result,
      is_error: status === 'error',
      declined: status === 'cancelled' || userDecision === 'rejected' || undefined,
    });
  }
  return { role: 'assistant', content, createdAt };
}
