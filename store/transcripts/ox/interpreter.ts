import { isObject, type JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId } from '../entries/ids.js';
import { Span } from '../entries/span.js';
import { UnansweredCalls, withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Interpreter, SessionFacts, Stream, TranscriptSink } from '../types.js';
import { objectOf, shownText, stringOf, textOf, timeOf, unpacked } from '../values.js';

const TYPES = new Map(
  Object.entries({
    user: 'user human',
    assistant: 'assistant ai model message',
    tool: 'tool tool_use tool_call',
    tool_result: 'tool_result tool_output',
    system: 'system info',
  }).flatMap(([type, aliases]) => aliases.split(' ').map((alias) => [alias, type])),
);
const NOT_TYPED =
  /^\s*<(system-reminder|command-name|command-message|local-command-\w+|task-notification)>|<!-- ox-hash:/;

export function headerOf({ type, metadata, _meta }: JsonObject) {
  const header = type === 'header' ? metadata : _meta;
  const isOx =
    isObject(header) &&
    ['version', 'schema_version', 'agent_id', 'agent_type', 'session_id'].some((key) => key in header);
  return isOx ? header : undefined;
}

export const factsOf = (header: JsonObject): SessionFacts =>
  knownFacts({
    user: stringOf(header.username ?? header.ox_username),
    started_at: timeOf(header.created_at ?? header.started_at) ?? undefined,
    title: stringOf(header.title ?? header.session_title),
    model: stringOf(header.model),
    agent_version: stringOf(header.agent_version),
    project: stringOf(header.repo_id),
  });

export class OxInterpreter implements Interpreter {
  readonly #span = new Span();
  #facts: SessionFacts = {};
  #open = new UnansweredCalls();
  #position = 0;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {}

  take(record: JsonObject) {
    const header = headerOf(record);
    if (header) return void (this.#facts = factsOf(header));
    if (record.type === 'footer') return this.#span.add(timeOf(record.closed_at));
    const ts = timeOf(record.timestamp ?? record.ts);
    this.#span.add(ts);
    // `seq` starts again where ox has put earlier history in front, so the time is part of the id.
    const place = record.seq === undefined ? [++this.#position] : [record.seq, ts, record.type];
    this.#entry(record, { id: derivedId(this.stream.sessionId, place), ts });
  }

  end() {
    this.#span.add(this.#facts.started_at);
    this.sink.facts(knownFacts({ ...this.#facts, ...this.#span }));
  }

  #entry(record: JsonObject, base: EntryBase) {
    const data = objectOf(record.data);
    const written = shownText((record.type === 'message' && (data.role ?? record.role)) || record.type);
    const type = TYPES.get(written.toLowerCase());
    const texts = [record.content, data.content, data.message, record.message, record.text, record.result];
    const content = texts.map(textOf).find(Boolean) ?? '';
    if (type === 'tool' || type === 'tool_result')
      return this.#tool(type, { ...data, ...record }, content, base);
    if (!type) this.sink.unknown(written || 'untyped');
    if (type === 'user') this.#open = new UnansweredCalls();
    if (!content.trim()) return;
    const is_plan = record.is_plan === true || undefined;
    if (type === 'assistant' || (type === 'user' && !NOT_TYPED.test(content)))
      this.sink.entry({ ...base, type, content, is_plan });
    else this.sink.entry({ ...base, type: 'system', kind: 'notice', content });
  }

  #tool(type: string, fields: JsonObject, content: string, base: EntryBase) {
    const name = stringOf(fields.tool_name);
    const key = stringOf(fields.call_id);
    const input = unpacked(fields.tool_input ?? fields.input);
    const output = shownText(fields.tool_output ?? fields.output);
    const outcome = { tool_output: output || content, is_error: fields.is_error === true };
    const isResult = type === 'tool_result' || (!input && Boolean(output || fields.is_error));
    const answered = isResult ? this.#open.take(key, name) : undefined;
    if (answered) return this.sink.entry(withOutcome(answered, outcome));

    const entry = toolEntry(base, name ?? 'tool', input ?? (isResult ? undefined : stringOf(content)));
    if (!isResult && !output) this.#open.add(key, entry);
    // ox often records no result for a call that worked.
    this.sink.entry(
      withOutcome(entry, { ...outcome, tool_output: output || (input || isResult ? content : '') }),
    );
  }
}
