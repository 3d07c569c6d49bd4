import { isObject, type JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { Passages } from '../reading/passages.js';
import type { Entry, Interpreter, SessionFacts, Stream, TranscriptSink } from '../types.js';
import { objectOf, shownText, stringOf, timeOf } from '../values.js';
import { Conversation } from './conversation.js';
import { messageOfBubble } from './editor-store.js';
import { messagesOfText } from './text-form.js';

/** Cursor keeps one conversation in up to four forms, none with usage. The one that tells most is shown. */
export function interpretCursor(sink: TranscriptSink, stream: Stream): Interpreter {
  const bubbles = new Map<string, JsonObject>();
  const blobs: JsonObject[] = [];
  const lines: JsonObject[] = [];
  const passages = new Passages();
  const facts: SessionFacts = {};
  return {
    take(record) {
      if (record.speaker) passages.add(record);
      else if (record.blob) blobs.push(objectOf(record.message));
      else if (record.bubbleId) keepFuller(bubbles, record);
      else if (isObject(record.chat)) Object.assign(facts, factsOf(record.chat));
      else if (record.role) lines.push({ role: record.role, content: objectOf(record.message).content });
      else if (record.type !== 'turn_ended') sink.unknown(stringOf(record.type) ?? 'untyped');
    },
    end() {
      const forms = [
        [...bubbles.values()].map(messageOfBubble),
        blobs,
        lines,
        passages.speeches().flatMap(messagesOfText),
      ];
      const turns = (entries: Entry[]) =>
        entries.filter(({ type, kind }) => type === 'user' || kind === 'task').length;
      const [fullest = []] = forms
        .map((messages) => new Conversation(stream, messages).entries)
        .sort((a, b) => turns(b) - turns(a) || Math.sign(b.length) - Math.sign(a.length));
      for (const entry of fullest) sink.entry(entry);
      if (!stream.subagent) sink.facts(facts);
    },
  };
}

function keepFuller(bubbles: Map<string, JsonObject>, bubble: JsonObject) {
  const kept = bubbles.get(shownText(bubble.bubbleId));
  if (!kept || shownText(bubble).length >= shownText(kept).length)
    bubbles.set(shownText(bubble.bubbleId), bubble);
}

const factsOf = ({ name, createdAt, lastUpdatedAt, lastUsedModel }: JsonObject) =>
  knownFacts({
    title: name === 'New Agent' ? undefined : stringOf(name),
    model: lastUsedModel === 'default' ? undefined : stringOf(lastUsedModel),
    started_at: timeOf(createdAt),
    ended_at: timeOf(lastUpdatedAt),
  });
