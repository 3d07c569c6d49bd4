import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId, Tally } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { Span } from '../entries/span.js';
import type { EntryBase } from '../entries/tool-entry.js';
import type { Interpreter, Stream, TranscriptSink } from '../types.js';
import { countOf, names, objectOf, shownText, stringOf, textOf, timeOf } from '../values.js';
import { tokensOf, toolPartEntry, unquoted } from './parts.js';

const KNOWN_PARTS = names(
  'text reasoning tool file patch step-start step-finish compaction snapshot agent subtask retry',
);
const UNTITLED = /^(New|Child) session - \d{4}-/;

/** Rows change and arrive in any order, so nothing is said until the latest of each is known. */
export class OpenCodeInterpreter implements Interpreter {
  readonly #sessions = new Map<string, JsonObject>();
  readonly #messages = new Map<string, JsonObject>();
  readonly #partsByMessage = new Map<string, Map<string, JsonObject>>();
  readonly #span = new Span();

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {}

  take(row: JsonObject) {
    if (row.table === 'session') return keepLatest(this.#sessions, row);
    if (row.table === 'message') return keepLatest(this.#messages, row);
    if (row.table !== 'part') return this.sink.unknown(stringOf(row.table) ?? 'untyped');
    const parts = this.#partsByMessage.get(shownText(row.message_id)) ?? new Map<string, JsonObject>();
    this.#partsByMessage.set(shownText(row.message_id), parts);
    keepLatest(parts, row);
  }

  end() {
    const [session = {}] = this.#sessions.values();
    const messages = [...this.#messages.values()].sort((a, b) => createdAt(a) - createdAt(b) || byId(a, b));
    const { subagent } = this.stream;
    // A fork's copies have new ids but keep their times, and it always copies from the first message.
    const family = subagent ?? derivedId(session.project_id, createdAt(messages[0] ?? {}));
    const timesSeen = new Tally();
    for (const message of messages) {
      const created = createdAt(message);
      const id = derivedId(family, created, timesSeen.add(created));
      const inherited = created < countOf(session.time_created) || undefined;
      this.#message(message, { id, ts: timeOf(created), subagent, inherited });
    }
    if (subagent) return;
    const title = stringOf(session.title);
    this.sink.facts(
      knownFacts({
        cwd: stringOf(session.directory),
        title: UNTITLED.test(title ?? '') ? undefined : title,
        agent_version: stringOf(session.version),
        started_at: timeOf(session.time_created) ?? this.#span.started_at,
        ended_at: this.#span.ended_at,
      }),
    );
  }

  #message(row: JsonObject, base: EntryBase) {
    const message = objectOf(row.data);
    const rows = [...(this.#partsByMessage.get(shownText(row.id))?.values() ?? [])];
    const parts = rows.sort(byId).map(({ data }) => objectOf(data));
    for (const { type } of parts) if (!KNOWN_PARTS.has(type)) this.sink.unknown(stringOf(type) ?? 'untyped');
    if (!base.inherited) this.#span.add(timeOf(objectOf(message.time).completed) ?? base.ts);
    if (message.role === 'user') return this.#prompt(parts, base);

    parts.forEach((part, index) =>
      this.#answerPart(part, { ...base, id: `${base.id}-${index + 1}` }, message),
    );
    const { name, data } = objectOf(message.error);
    const error = stringOf(objectOf(data).message ?? name);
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

  #answerPart(part: JsonObject, base: EntryBase, message: JsonObject) {
    const content = textOf(part.text);
    if (part.type === 'tool') {
      const entry = toolPartEntry(base, part);
      this.sink.entry(entry);
      const { subagent_type, description } = objectOf(entry.tool_input);
      const about = {
        type: stringOf(subagent_type),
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

const createdAt = ({ data, time_created }: JsonObject) =>
  countOf(objectOf(objectOf(data).time).created ?? time_created);

const byId = (a: JsonObject, b: JsonObject) => (shownText(a.id) < shownText(b.id) ? -1 : 1);

function keepLatest(rows: Map<string, JsonObject>, row: JsonObject) {
  const kept = rows.get(shownText(row.id));
  // A row can change twice in a millisecond, and it grows as it does.
  const lead = kept
    ? countOf(row.time_updated) - countOf(kept.time_updated) || shownText(row).length - shownText(kept).length
    : 0;
  if (lead >= 0) rows.set(shownText(row.id), row);
}
