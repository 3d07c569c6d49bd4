import type { JsonObject } from '../../base/json.js';
import { countOf, names, objectOf, objectsOf, shownText, textOf } from '../values.js';

/** A message with its parts, in the terms of OpenCode 1. */
export interface Message {
  id: string;
  created: number;
  info: JsonObject;
  parts: JsonObject[];
}

/** The messages of OpenCode 2 that nobody said: settings, and what it tells the model by itself. */
export const BOOKKEEPING = names(
  'agent-switched model-switched location-switched idle system synthetic skill',
);

const createdAt = ({ data, time_created }: JsonObject) =>
  countOf(objectOf(objectOf(data).time).created ?? time_created);

export const firstVersionMessage = (row: JsonObject, parts: JsonObject[]): Message => ({
  id: shownText(row.id),
  created: createdAt(row),
  info: objectOf(row.data),
  parts: parts.map(({ data }) => objectOf(data)),
});

/** Undefined for a type that is not known. A command that the person typed gets the role `shell`. */
export function secondVersionMessage(row: JsonObject): Message | undefined {
  const data = objectOf(row.data);
  const message = (info: JsonObject, parts: JsonObject[]) => ({
    id: shownText(row.id),
    created: createdAt(row),
    info: { ...data, modelID: objectOf(data.model).id, providerID: objectOf(data.model).providerID, ...info },
    parts,
  });
  switch (row.type) {
    case 'user':
      return message({ role: 'user' }, [
        { type: 'text', text: data.text },
        ...objectsOf(data.files).map(filePart),
      ]);
    case 'assistant':
      // Entries are numbered by their parts, and a fork's copy of an old message must get the same numbers.
      return message({ role: 'assistant' }, [
        { type: 'step-start' },
        ...objectsOf(data.content).map(answerPart),
      ]);
    case 'compaction':
      return message({ role: 'assistant', summary: true }, [{ type: 'text', text: data.summary }]);
    case 'shell':
      return message({ role: 'shell' }, []);
    default:
      return undefined;
  }
}

const filePart = ({ mime, data, uri }: JsonObject): JsonObject => ({
  type: 'file',
  url: data ? `data:${shownText(mime)};base64,${shownText(data)}` : uri,
});

function answerPart(part: JsonObject): JsonObject {
  if (part.type !== 'tool') return part;
  const { content, structured, metadata, ...state } = objectOf(part.state);
  const attachments = objectsOf(content).filter(({ type }) => type === 'file');
  return {
    type: 'tool',
    tool: part.name,
    state: {
      ...state,
      output: textOf(content) || undefined,
      metadata: metadata ?? structured,
      attachments: attachments.map(filePart),
    },
  };
}
