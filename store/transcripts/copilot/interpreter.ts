import { isObject, type JsonObject } from '../../base/json.js';
import { changeFromDiff } from '../entries/changes.js';
import { knownFacts } from '../entries/facts.js';
import { uniqueId } from '../entries/ids.js';
import { Span } from '../entries/span.js';
import { type Outcome, ToolCalls } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Interpreter, SessionFacts, Stream, TranscriptSink } from '../types.js';
import { numberOf, objectOf, objectsOf, shownText, stringOf, textOf, timeOf, unpacked } from '../values.js';
import { CopilotUsage, modelOf } from './usage.js';

// Every event belongs to one of these families, most of whose members are bookkeeping.
const KNOWN_FAMILY = /^(session|user|assistant|tool|subagent|skill|hook|system|permission|model)\.|^abort$/;
const INJECTED_SOURCE = /^(skill-|agent-|system|hook|autopilot)/;

export class CopilotInterpreter implements Interpreter {
  readonly #tools;
  readonly #usage;
  readonly #span = new Span();
  readonly #facts: SessionFacts = {};
  readonly #seen = new Set<string>();
  /** The calls that an answer asked for, which their start repeats. */
  readonly #requested = new Set<string>();
  readonly #subagentsByCall = new Map<string, string>();

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {
    this.#tools = new ToolCalls(sink);
    this.#usage = new CopilotUsage(sink);
  }

  take(event: JsonObject) {
    const id = uniqueId(stringOf(event.id) ?? `#${this.#seen.size}`, this.stream.sessionId);
    if (this.#seen.has(id)) return;
    this.#seen.add(id);
    const data = objectOf(event.data);
    const base = {
      id,
      ts: timeOf(event.timestamp),
      subagent: stringOf(event.agentId ?? data.parentToolCallId),
    };
    this.#span.add(base.ts);
    this.#event(stringOf(event.type) ?? 'untyped', data, base);
  }

  end() {
    this.#usage.end();
    this.sink.facts(knownFacts({ ...this.#facts, ...this.#span }));
  }

  #event(type: string, data: JsonObject, base: EntryBase) {
    switch (type) {
      case 'session.start':
      case 'session.resume':
        this.#usage.endRun();
        return this.#start(data);
      case 'session.model_change':
        return void (base.subagent ?? (this.#facts.model = modelOf(data.newModel)));
      case 'session.title_changed':
        return void (this.#facts.title = stringOf(data.title));
      case 'session.usage_record':
        return this.#usage.takeCall(base, objectOf(data.usage), this.#modelOf(objectOf(data.usage)));
      case 'session.shutdown':
        return this.#usage.takeShutdown(base, data);
      case 'session.compaction_complete':
        return this.#say(base, { type: 'system', kind: 'compaction' }, textOf(data.summaryContent));
      case 'session.error':
        return this.#say(base, { type: 'system', kind: 'error' }, textOf(data.message));
      case 'user.message':
        return this.#user(data, base);
      case 'assistant.reasoning':
        return this.#say(base, { type: 'thinking' }, textOf(data.content));
      case 'assistant.message':
        return this.#answer(data, base);
      case 'tool.execution_start':
        return this.#requested.has(shownText(data.toolCallId)) ? undefined : this.#call(data, base);
      case 'tool.execution_complete':
        return this.#result(data);
      case 'subagent.started':
        return this.#subagent(data, base);
      default:
        if (!KNOWN_FAMILY.test(type)) this.sink.unknown(type);
    }
  }

  #start({ context, selectedModel, copilotVersion }: JsonObject) {
    const { cwd, branch } = objectOf(context);
    this.#facts.cwd ??= stringOf(cwd);
    const now = {
      branch: stringOf(branch),
      model: modelOf(selectedModel),
      agent_version: stringOf(copilotVersion),
    };
    Object.assign(this.#facts, knownFacts(now));
  }

  #user({ content, source }: JsonObject, base: EntryBase) {
    const text = textOf(content);
    if (base.subagent) return this.#say(base, { type: 'system', kind: 'task' }, text);
    const isInjected =
      INJECTED_SOURCE.test(shownText(source)) || /^\s*<(skill-context|system_notification)\b/.test(text);
    if (!isInjected) this.#say(base, { type: 'user' }, text);
  }

  #answer(data: JsonObject, base: EntryBase) {
    this.#say({ ...base, id: `${base.id}-thoughts` }, { type: 'thinking' }, textOf(data.reasoningText));
    this.#say(base, { type: 'assistant' }, textOf(data.content));
    for (const request of objectsOf(data.toolRequests)) this.#call(request, base);
    this.#usage.takeAnswer(base, data.outputTokens, this.#modelOf(data));
  }

  #call({ toolCallId, name, toolName, arguments: input }: JsonObject, base: EntryBase) {
    const key = shownText(toolCallId);
    this.#requested.add(key);
    const id = uniqueId(key, base.id);
    this.#tools.start(key, toolEntry({ ...base, id }, stringOf(name ?? toolName) ?? 'tool', unpacked(input)));
  }

  #result(data: JsonObject) {
    const key = shownText(data.toolCallId);
    this.#tools.finish(key, (call) => {
      const spawned = this.#subagentsByCall.get(key);
      if (spawned) this.sink.subagent(spawned, { spawned_by: call.id });
      return { ...outcomeOf(call, data), spawned };
    });
  }

  #subagent(
    { toolCallId, agentName, agentDescription }: JsonObject,
    { subagent = shownText(toolCallId) }: EntryBase,
  ) {
    this.#subagentsByCall.set(shownText(toolCallId), subagent);
    this.sink.subagent(subagent, { type: stringOf(agentName), description: stringOf(agentDescription) });
  }

  #modelOf({ model }: JsonObject) {
    return modelOf(model) ?? this.#facts.model ?? 'unknown';
  }

  #say(base: EntryBase, what: Pick<Entry, 'type' | 'kind'>, content: string) {
    if (content.trim()) this.sink.entry({ ...base, ...what, content });
  }
}

/** A command that fails still has `success: true`. */
function outcomeOf(call: Entry, { result, error, success, shellExecution }: JsonObject): Outcome {
  const body = result ?? error;
  const tool_output = shownText(isObject(body) ? (body.content ?? body.message ?? body) : body);
  const printed = call.command ? /exit code (\d+)>\s*$/.exec(tool_output.slice(-100))?.[1] : undefined;
  const diff = call.tool_category === 'edit' ? textOf(objectOf(result).detailedContent) : '';
  const path = stringOf(objectOf(call.tool_input).path);
  return {
    tool_output,
    is_error: success === false,
    declined: (success === false && tool_output.startsWith('The user rejected this tool call')) || undefined,
    exit_code:
      numberOf(objectOf(shellExecution).exitCode) ?? (printed === undefined ? undefined : Number(printed)),
    changes: path && diff.includes('\n@@') ? [changeFromDiff(path, diff)] : undefined,
  };
}
