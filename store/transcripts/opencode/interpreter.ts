import type { Json, JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId, Tally } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { Span } from '../entries/span.js';
import type { EntryBase } from '../entries/tool-entry.js';
import type { Interpreter, Stream, TranscriptSink } from '../types.js';
import { countOf, names, objectOf, shownText, stringOf, textOf, timeOf } from '../values.js';
import { BOOKKEEPING, firstVersionMessage, type Message, secondVersionMessage } from './messages.js';
import { tokensOf, toolPartEntry, unquoted } from './parts.js';

const KNOWN_PARTS = names(
  'text reasoning tool file patch step-start step-finish compaction snapshot agent subtask retry',
);
const UNTITLED = /^(New|Child) session - \d{4}-/;

/** Rows change and arrive in any order, so nothing is said until the latest of each is known. */
export class OpenCodeInterpreter implements Interpreter {
  readonly #sessions = new Map<string, JsonObject>();
  readonly #messages = new Map<string, JsonObject>();
  readonly #secondVersionMessages = new Map<string, JsonObject>();
  readonly #partsByMessage = new Map<string, Map<string, JsonObject>>();
  readonly #span = new Span();

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {}

  take(row: JsonObject) {
    if (row.table === 'session' || row.table === 'session_v2') return keepLatest(this.#sessions, row);
    if (row.table === 'message') return keepLatest(this.#messages, row);
    if (row.table === 'session_message') return keepLatest(this.#secondVersionMessages, row);
    if (row.table !== 'part') return this.sink.unknown(stringOf(row.table) ?? 'untyped');
    const parts = this.#partsByMessage.get(shownText(row.message_id)) ?? new Map<string, JsonObject>();
    this.#partsByMessage.set(shownText(row.message_id), parts);
    keepLatest(parts, row);
  }

  end() {
    const [session = {}] = this.#sessions.values();
    const messages = this.#allMessages().sort((a, b) => a.created - b.created || byId(a, b));
    const { subagent } = this.stream;
    // A fork's copies have new ids but keep their times, and it always copies from the first message.
    const family = subagent ?? derivedId(session.project_id, messages[0]?.created ?? 0);
    const timesSeen = new Tally();
    for (const message of messages) {
      const { created } = message;
      const id = derivedId(family, created, timesSeen.add(created));
      const inherited = created < countOf(session.time_created) || undefined;
      this.#message(message, { id, ts: timeOf(created), subagent, inherited });
    }
    if (subagent) return;
    const title = stringOf(session.title);
    this.sink.facts(
      knownFacts({
        cwd: stringOf(session.directory ?? objectOf(messages.find(({ info }) => info.path)?.info.path).cwd),
        origin: stringOf(session.fork_session_id),
        title: UNTITLED.test(title ?? '') ? undefined : title,
        agent_version: stringOf(session.version),
        started_at: timeOf(session.time_created) ?? this.#span.started_at,
        ended_at: this.#span.ended_at,
      }),
    );
  }

  /** The copy that version 2 makes of an old message says less than the original. */
  #allMessages() {
    const messages = [...this.#messages].map(([id, row]) =>
      firstVersionMessage(row, [...(this.#partsByMessage.get(id)?.values() ?? [])].sort(byId)),
    );
    for (const [id, row] of this.#secondVersionMessages) {
      if (this.#messages.has(id) || BOOKKEEPING.has(row.type)) continue;
      const message = secondVersionMessage(row);
      if (message) messages.push(message);
      else this.sink.unknown(stringOf(row.type) ?? 'untyped');
    }
    return messages;
  }

  #message({ info: message, parts }: Message, base: EntryBase) {
    for (const { type } of parts) if (!KNOWN_PARTS.has(type)) this.sink.unknown(stringOf(type) ?? 'untyped');
    if (!base.inherited) this.#span.add(timeOf(objectOf(message.time).completed) ?? base.ts);
    if (message.role === 'user') return this.#prompt(parts, base);
    if (message.role === 'shell') return this.#typedCommand(message, base);

    parts.forEach((part, index) =>
      this.#answerPart(part, { ...base, id: `${base.id}-${index + 1}` }, message),
    );
    const { name, data, message: reason } = objectOf(message.error);
    const error = stringOf(objectOf(data).message ?? reason ?? name);
    if (error) this.sink.entry({ ...base, type: 'system', kind: 'error', content: error });
    const tokens = tokensOf(objectOf(message.tokens));
    if (!Object.values(tokens).some(Boolean)) return;
    const model = stringOf(message.modelID) ?? 'unknown';
    const id = derivedId(base.id, model, tokens);
    this.sink.call({ ...base, id, model, ...tokens });
  }

  #prompt(parts: JsonObject[], base: EntryBase) {
    const typed = parts.filter(({ type, synthetic }) => type === 'text' && !synthetic);
    const content = unquoted(textOf(typed));
    const images = imagesOf(parts);
    if (!content.trim() && !images) return;
    const role = base.subagent ? ({ type: 'system', kind: 'task' } as const) : ({ type: 'user' } as const);
    this.sink.entry({ ...base, ...role, content, images });
  }

  #typedCommand({ command, output }: JsonObject, base: EntryBase) {
    this.sink.entry({ ...base, type: 'system', kind: 'command', content: `!${textOf(command)}` });
    this.sink.unshownOutput?.(textOf(command), textOf(objectOf(output).output ?? output));
  }

  #answerPart(part: JsonObject, base: EntryBase, message: JsonObject) {
    const content = textOf(part.text);
    if (part.type === 'tool') {
      const entry = toolPartEntry(base, part);
      this.sink.entry(entry);
      const { subagent_type, agent, description } = objectOf(entry.tool_input);
      const about = {
        type: stringOf(subagent_type ?? agent),
        description: stringOf(description),
        spawned_by: base.id,
      };
      if (entry.spawned && !base.inherited) this.sink.subagent(entry.spawned, about);
    } else if (!content.trim()) return;
    else if (part.type === 'reasoning') this.sink.entry({ ...base, type: 'thinking', content });
    else if (message.summary === true)
      this.sink.entry({ ...base, type: 'system', kind: 'compaction', content });
    else this.sink.entry({ ...base, type: 'assistant', content });
  }
}

const byId = (a: { id?: Json }, b: { id?: Json }) => (shownText(a.id) < shownText(b.id) ? -1 : 1);

function keepLatest(rows: Map<string, JsonObject>, row: JsonObject) {
  const kept = rows.get(shownText(row.id));
  // A row can change twice in a millisecond, and it grows as it does. One made from a file has no such time.
  const later =
    kept?.time_updated && row.time_updated ? countOf(row.time_updated) - countOf(kept.time_updated) : 0;
  const sizeOf = (version: JsonObject) => shownText(version.data ?? version).length;
  const lead = kept ? later || sizeOf(row) - sizeOf(kept) : 0;
  if (lead >= 0) rows.set(shownText(row.id), row);
}
