import { isObject, type JsonObject } from '../../base/json.js';
import { changeFromDiff } from '../entries/changes.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId, uniqueId } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { Span } from '../entries/span.js';
import { type Outcome, ToolCalls } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Interpreter, Stream, TranscriptSink } from '../types.js';
import {
  blocksOf,
  countOf,
  names,
  numberOf,
  objectOf,
  objectsOf,
  pathOfUrl,
  shownText,
  stringOf,
  textOf,
  timeOf,
} from '../values.js';
import { isEventOf, spendingOf } from './usage.js';

const UNFINISHED = names('in-progress queued blocked-on-user');

/** A thread is rewritten whole, so the fullest version of each message is picked before any is read. */
export class AmpInterpreter implements Interpreter {
  #thread: JsonObject = {};
  readonly #messages = new Map<string, { position: number; ts: string | null; message: JsonObject }>();
  readonly #events = new Map<string, JsonObject>();
  readonly #span = new Span();
  readonly #tools;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {
    this.#tools = new ToolCalls(sink);
  }

  take({ thread, position, message, usage_event }: JsonObject) {
    if (isObject(thread) && countOf(thread.v) >= countOf(this.#thread.v)) this.#thread = thread;
    if (isObject(usage_event)) this.#events.set(shownText(usage_event), usage_event);
    if (!isObject(message)) return;
    // Editing a prompt reuses the positions after it, at later times.
    const ts = timeOf(objectOf(message.meta).sentAt ?? objectOf(message.usage).timestamp);
    const key = `${countOf(position)} ${ts}`;
    const kept = this.#messages.get(key)?.message;
    if (!kept || finishedBlocks(message) >= finishedBlocks(kept)) {
      this.#messages.set(key, { position: countOf(position), ts, message });
    }
  }

  end() {
    const events = new Set(this.#events.values());
    for (const { position, ts, message } of [...this.#messages.values()].sort(
      (a, b) => a.position - b.position,
    )) {
      const base = this.#base(position, ts);
      if (message.role === 'assistant') this.#answer(message, base);
      else this.#prompt(message, base);
      const event = message.role === 'assistant' ? [...events].find((e) => isEventOf(e, message)) : undefined;
      if (event) events.delete(event);
      if (message.usage ?? event) this.#call(base.id, objectOf(message.usage), event);
    }
    for (const event of events)
      this.#call(derivedId(this.stream.sessionId, event.timestamp, event.id, event.tokens), {}, event);
    this.#facts();
  }

  /** A fork's copies keep their times and positions. Without a time, nothing shows a message to be a copy. */
  #base(position: number, ts: string | null): EntryBase {
    const { originThreadID, created } = this.#thread;
    const inherited = Boolean(originThreadID && ts && ts < (timeOf(created) ?? '')) || undefined;
    if (!inherited) this.#span.add(ts);
    return { id: derivedId(inherited ? originThreadID : this.stream.sessionId, position, ts), ts, inherited };
  }

  #call(id: string, usage: JsonObject, event: JsonObject | undefined) {
    const { model, ts, tokens } = spendingOf(usage, event);
    this.sink.call({ id, ts: ts ?? timeOf(this.#thread.created), model, ...tokens });
  }

  #prompt({ role, content }: JsonObject, base: EntryBase) {
    for (const { type, toolUseID, run } of objectsOf(content)) {
      if (type !== 'tool_result' || UNFINISHED.has(objectOf(run).status)) continue;
      this.#tools.finish(shownText(toolUseID), (call) => outcomeOf(call, objectOf(run)));
    }
    const text = textOf(content);
    const images = imagesOf(content);
    if (!text.trim() && !images) return;
    if (role === 'user') this.sink.entry({ ...base, type: 'user', content: text, images });
    else this.sink.entry({ ...base, type: 'system', kind: 'notice', content: text });
  }

  #answer({ content }: JsonObject, base: EntryBase) {
    blocksOf(content).forEach(({ id: key, name, input, thinking, text }, index) => {
      const id = `${base.id}-${index + 1}`;
      const said = textOf(thinking ?? text);
      if (typeof name === 'string') {
        this.#tools.start(
          shownText(key),
          toolEntry({ ...base, id: uniqueId(shownText(key), id) }, name, input),
        );
      } else if (said.trim())
        this.sink.entry({ ...base, id, type: thinking ? 'thinking' : 'assistant', content: said });
    });
  }

  #facts() {
    const { title, created, env, meta, originThreadID } = this.#thread;
    const { trees, platform } = objectOf(objectOf(env).initial);
    const [tree = {}] = objectsOf(trees);
    const { url, ref } = objectOf(tree.repository);
    this.#span.add(timeOf(created));
    for (const { endTime } of objectsOf(objectOf(meta).traces)) this.#span.add(timeOf(endTime));
    this.sink.facts(
      knownFacts({
        ...this.#span,
        title: stringOf(title),
        project: stringOf(tree.displayName),
        cwd: pathOfUrl(tree.uri),
        remote: stringOf(url),
        branch: stringOf(ref)?.replace('refs/heads/', ''),
        agent_version: stringOf(objectOf(platform).clientVersion),
        origin: stringOf(originThreadID),
      }),
    );
  }
}

const finishedBlocks = ({ content, usage }: JsonObject) =>
  objectsOf(content).filter(({ run }) => !UNFINISHED.has(objectOf(run).status)).length +
  Number(Boolean(usage));

function outcomeOf(call: Entry, { status, result, error, reason }: JsonObject): Outcome {
  const { output, content, diff, exitCode, success } = objectOf(result);
  const path = stringOf(objectOf(call.tool_input).path);
  return {
    tool_output: shownText(output ?? content ?? diff ?? result ?? objectOf(error).message ?? error ?? reason),
    is_error: status !== 'done' || success === false,
    declined: status === 'rejected-by-user' || status === 'cancelled' || undefined,
    exit_code: numberOf(exitCode),
    changes: path && stringOf(diff) ? [changeFromDiff(path, textOf(diff))] : undefined,
  };
}
