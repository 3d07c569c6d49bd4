import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId, uniqueId } from '../entries/ids.js';
import type { EntryBase } from '../entries/tool-entry.js';
import type { Interpreter, Stream, TranscriptSink } from '../types.js';
import { countOf, objectOf, shownText, stringOf, textOf, timeOf } from '../values.js';
import { answerEntries } from './chat-answer.js';
import { CopilotInterpreter } from './interpreter.js';
import { modelOf } from './usage.js';

/**
 * Reads Copilot's events, and VS Code's chats. VS Code may write a session in both forms. The chat then counts,
 * since only it has results and tokens, so the events wait to see whether one comes.
 */
export function interpretCopilot(sink: TranscriptSink, stream: Stream): Interpreter {
  const events = new CopilotInterpreter(sink, stream);
  const chat = new ChatInterpreter(sink, stream);
  let waiting: JsonObject[] | undefined;
  return {
    take(record) {
      if (record.chat ?? record.request) return chat.take(record);
      if (record.type === 'session.start' && objectOf(record.data).vscodeVersion) waiting ??= [];
      if (waiting) waiting.push(record);
      else events.take(record);
    },
    end() {
      if (chat.isEmpty) for (const record of waiting ?? []) events.take(record);
      events.end();
      chat.end();
    },
  };
}

/** A request is a prompt with all that answered it. It is stored again each time that it has grown. */
class ChatInterpreter implements Interpreter {
  readonly #requests = new Map<string, JsonObject>();
  #title: string | undefined;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {}

  get isEmpty() {
    return this.#requests.size === 0;
  }

  take(record: JsonObject) {
    const { customTitle, computedTitle } = objectOf(record.chat);
    this.#title = stringOf(customTitle ?? computedTitle) ?? this.#title;
    if (!record.request) return;
    const request = objectOf(record.request);
    const key = stringOf(request.requestId) ?? derivedId(request.timestamp, objectOf(request.message).text);
    const kept = this.#requests.get(key) ?? {};
    const hasEnded = Number('result' in request) - Number('result' in kept);
    if ((hasEnded || shownText(request).length - shownText(kept).length) >= 0)
      this.#requests.set(key, request);
  }

  end() {
    const inOrder = [...this.#requests].sort(([, a], [, b]) => countOf(a.timestamp) - countOf(b.timestamp));
    for (const [key, request] of inOrder) {
      const id = uniqueId(key.replace(/^request_/, ''), this.stream.sessionId);
      this.#request(request, { id, ts: timeOf(request.timestamp) });
    }
    this.sink.facts(knownFacts({ title: this.#title }));
  }

  #request(request: JsonObject, base: EntryBase) {
    const content = textOf(request.message);
    // Pressing a button, such as Continue, also makes a request.
    const isTyped = !request.confirmation && !request.isSystemInitiated;
    if (content.trim())
      this.sink.entry(
        isTyped ? { ...base, type: 'user', content } : { ...base, type: 'system', kind: 'notice', content },
      );
    for (const entry of answerEntries(request, base)) this.sink.entry(entry);

    const { metadata, timings } = objectOf(request.result);
    const endedAt = base.ts && timeOf(Date.parse(base.ts) + countOf(objectOf(timings).totalElapsed));
    this.sink.facts(knownFacts({ ended_at: endedAt ?? undefined }));
    this.#usage(request, objectOf(metadata), base);
  }

  #usage(request: JsonObject, metadata: JsonObject, { id, ts }: EntryBase) {
    const model = modelOf(stringOf(metadata.resolvedModel ?? request.modelId)?.replace(/^copilot\//, ''));
    const input = countOf(request.promptTokens ?? metadata.promptTokens);
    const output = countOf(request.completionTokens ?? metadata.outputTokens);
    this.sink.facts(knownFacts({ model }));
    if (input + output === 0) return;
    // The input is that of the last round alone, and nothing says how much of it came from the cache.
    this.sink.call({
      id,
      ts,
      model: model ?? 'unknown',
      input,
      output,
      cache_read: 0,
      cache_creation: 0,
      aggregate: true,
      largest_input: input,
      accuracy: 'approximate',
    });
  }
}
