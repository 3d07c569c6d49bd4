import { createHash } from 'node:crypto';
import type { Json, JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { uniqueId } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { PromptTrail } from '../entries/prompt-trail.js';
import { Span } from '../entries/span.js';
import type { EntryBase } from '../entries/tool-entry.js';
import type { Entry, Interpreter, Stream, TranscriptSink } from '../types.js';
import { objectOf, objectsOf, shownText, stringOf, textOf, timeOf } from '../values.js';
import { answerText, completeness, thoughtsText, tokensOf, toolCallEntry, userText } from './messages.js';

const SNAPSHOT = /^\s*<state_snapshot>|<\/state_snapshot>\s*$/;
const INJECTED =
  /^(System: (Potential loop detected|Please continue)|This is the Gemini CLI\. We are setting up)/;

export class GeminiInterpreter implements Interpreter {
  readonly #header: JsonObject = {};
  readonly #span = new Span();
  readonly #trail = new PromptTrail();
  /** How complete the best version of each message so far is. */
  readonly #seen = new Map<string, number>();
  readonly #prompts = new Set<string>();
  /** Compaction writes the messages that it keeps again under new ids, up to a patch. */
  #copies: JsonObject[] | undefined;
  #cwd: string | undefined;
  #unnamed = 0;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {}

  take(record: JsonObject) {
    if (record.type) this.#message(record);
    else if (record.$patch) this.#patch(objectOf(record.$patch));
    else if (record.$rewindTo) this.#trail.rewindTo(this.#idOf(record.$rewindTo));
    else if (record.$set ?? record.sessionId ?? record.startTime) this.#set(objectOf(record.$set ?? record));
    else if (Object.keys(record).length > 0) this.sink.unknown('untyped');
  }

  end() {
    if (this.stream.subagent) return;
    this.sink.facts(knownFacts({ ...this.#span, cwd: this.#cwd, title: stringOf(this.#header.summary) }));
  }

  #set({ messages, ...fields }: JsonObject) {
    Object.assign(this.#header, fields);
    this.#span.add(timeOf(fields.startTime));
    if (!messages) return;
    for (const message of objectsOf(messages)) this.#message(message);
    this.#dropCopies();
  }

  /** Removals are ignored: what was said stays history. */
  #patch({ removeIds }: JsonObject) {
    if (removeIds) this.#dropCopies();
  }

  #dropCopies() {
    for (const { id } of this.#copies ?? []) this.#seen.set(this.#idOf(id), Infinity);
    this.#copies = undefined;
  }

  /** A new answer shows that the patch never came. Only the prompt before it can be new too. */
  #leaveCopies() {
    const last = this.#copies?.at(-1);
    const isNew = last?.type === 'user' && !this.#prompts.has(userText(last));
    if (isNew) this.#copies?.pop();
    this.#dropCopies();
    if (isNew) this.#message(last);
  }

  #idOf(id: Json | undefined) {
    return uniqueId(shownText(id) || String(++this.#unnamed), this.stream.subagent ?? this.stream.sessionId);
  }

  #message(message: JsonObject) {
    const id = this.#idOf(message.id);
    const best = this.#seen.get(id);
    if (this.#copies && best === undefined) {
      if (!message.tokens) return void this.#copies.push(message);
      this.#leaveCopies();
    }
    const rank = completeness(message);
    if (best !== undefined && (rank < best || message.type === 'user')) return;
    this.#seen.set(id, rank);
    const base = { id, ts: timeOf(message.timestamp), subagent: this.stream.subagent };
    this.#span.add(base.ts);
    if (message.type === 'user') this.#user(message, base);
    else if (message.type === 'gemini') this.#answer(message, base);
    else if (message.type === 'error')
      this.#say(base, { type: 'system', kind: 'error' }, textOf(message.content));
    else if (message.type === 'info' || message.type === 'warning') {
      this.#say(base, { type: 'system', kind: 'notice' }, textOf(message.content));
    } else this.sink.unknown(shownText(message.type));
  }

  #user(message: JsonObject, base: EntryBase) {
    const content = userText(message);
    const isResult = objectsOf(message.content).some(({ functionResponse }) => functionResponse);
    const images = isResult ? undefined : imagesOf(message.content);
    if (!content.trim() && !images) return;
    if (SNAPSHOT.test(content)) {
      this.#copies = [];
      return this.#say(base, { type: 'system', kind: 'compaction' }, content);
    }
    if (INJECTED.test(content)) return this.#say(base, { type: 'system', kind: 'notice' }, content);
    this.#prompts.add(content);
    const isTask = Boolean(base.subagent) || this.#header.kind === 'subagent';
    if (isTask) this.sink.entry({ ...base, type: 'system', kind: 'task', content, images });
    else this.sink.entry({ ...base, type: 'user', content, images, follows: this.#trail.add(base.id) });
  }

  #answer(message: JsonObject, place: EntryBase) {
    const base = { ...place, call: place.id };
    this.#say({ ...base, id: `${base.id}-thoughts` }, { type: 'thinking' }, thoughtsText(message));
    this.#say(base, { type: 'assistant' }, answerText(message));
    objectsOf(message.toolCalls).forEach((call, index) => {
      // A call's own id is only its name and a time, which parallel agents can share.
      const entry = toolCallEntry({ ...base, id: `${base.id}-${index + 1}` }, call);
      this.sink.entry(entry);
      this.#span.add(timeOf(call.timestamp));
      this.#cwd ??= this.#projectFolderOf(entry);
      const type = stringOf(objectOf(call.args).agent_name);
      if (entry.spawned) this.sink.subagent(entry.spawned, { type, spawned_by: entry.id });
    });
    const model = stringOf(message.model) ?? 'unknown';
    if (message.tokens) this.sink.call({ ...place, model, ...tokensOf(objectOf(message.tokens)) });
  }

  #say(base: EntryBase, what: Pick<Entry, 'type' | 'kind'>, content: string) {
    if (content.trim()) this.sink.entry({ ...base, ...what, content });
  }

  /** The folder above a touched file whose hash is the project's. */
  #projectFolderOf({ paths, changes }: Entry) {
    const path = paths?.[0] ?? changes?.[0]?.path ?? '';
    const folders = Array.from(path.slice(0, 1000).matchAll(/[\\/]|$/g), ({ index }) => path.slice(0, index));
    return folders.find(
      (folder) => createHash('sha256').update(folder).digest('hex') === this.#header.projectHash,
    );
  }
}
