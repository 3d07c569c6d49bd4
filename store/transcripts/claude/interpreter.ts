import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { uniqueId } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { Span } from '../entries/span.js';
import { ToolCalls } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Interpreter, SessionFacts, Stream, TranscriptSink } from '../types.js';
import { blocksOf, names, objectOf, objectsOf, stringOf, textOf, timeOf } from '../values.js';
import { PromptQueue } from './queue.js';
import { outcomeOf, TaskList } from './results.js';
import { RecordTree } from './tree.js';
import { Responses } from './usage.js';
import { classifyUserText, localCommand, typedText, classifyQueuedText, type Said } from './user-text.js';

/** Known record types that hold no conversation. */
export const BOOKKEEPING = names(`
  summary ai-title custom-title agent-name agent-color agent-setting tag cost-state api-request
  api-request-shape api-request-blob api-request-route queue-operation last-prompt call-started tools-used
  mode permission-mode atis-latch file-history-snapshot file-history-delta attribution-snapshot pr-link
  worktree-state content-replacement`);

// Claude Code's own errands. Their files replay the conversation, so only their spending is new.
const ERRAND = /^a(compact|prompt_suggestion|side_question)-/;

/** The fields that name a session. A person's name for it comes first. */
const TITLES = ['customTitle', 'agentName', 'aiTitle'];

export class ClaudeInterpreter implements Interpreter {
  readonly #tree = new RecordTree();
  readonly #queue = new PromptQueue();
  readonly #tasks = new TaskList();
  readonly #tools;
  readonly #responses;
  readonly #facts: SessionFacts = {};
  readonly #titles = new Map<string, string>();
  readonly #summaries: JsonObject[] = [];
  readonly #span = new Span();
  /** Only answers show that they are copies, and then so is what led to them. */
  #unanswered: Entry[] = [];
  #position = 0;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {
    this.#tools = new ToolCalls(sink);
    this.#responses = new Responses(sink);
  }

  take(record: JsonObject) {
    const { type } = record;
    if (BOOKKEEPING.has(type)) return this.#bookkeeping(record);
    const base = this.#place(record);
    if (type === 'user' || type === 'assistant') this.#message(record, base);
    else if (type === 'system') this.#system(record, base);
    else if (type === 'progress') this.#progress(record, base);
    else if (type === 'attachment') this.#attachment(objectOf(record.attachment), base);
    else this.sink.unknown(stringOf(type) ?? 'untyped');
  }

  end() {
    if (this.stream.subagent) return;
    this.#showDelivered();
    // A summary may describe another file's conversation.
    const summary = this.#summaries.findLast(({ leafUuid }) => this.#tree.has(stringOf(leafUuid) ?? ''));
    const title = TITLES.map((field) => this.#titles.get(field)).find(Boolean) ?? stringOf(summary?.summary);
    this.sink.facts(knownFacts({ ...this.#facts, ...this.#span, title }));
  }

  #bookkeeping(record: JsonObject) {
    if (record.type === 'summary') this.#summaries.push(record);
    else if (record.type === 'queue-operation') this.#queue.take(record);
    else if (record.type === 'pr-link')
      this.#facts.named_remote ??= stringOf(record.prUrl)?.split('/pull/')[0];
    for (const field of TITLES) if (stringOf(record[field])) this.#titles.set(field, textOf(record[field]));
  }

  #place(record: JsonObject): EntryBase {
    const { sessionId, subagent } = this.stream;
    const id = stringOf(record.uuid) ?? `${subagent ?? sessionId}-${++this.#position}`;
    const base: EntryBase = { id, ts: timeOf(record.timestamp), branch: stringOf(record.gitBranch) };
    this.#span.add(base.ts);
    if (subagent || record.isSidechain) {
      base.subagent = subagent ?? stringOf(record.agentId) ?? this.#tree.sidechainOf(id, record);
    } else {
      if (this.#tree.isEmpty() && stringOf(record.parentUuid)) this.#facts.lacks_beginning = true;
      this.#tree.add(id, record);
      this.#facts.cwd ??= stringOf(record.cwd);
      this.#facts.branch = base.branch ?? this.#facts.branch;
      this.#facts.agent_version = stringOf(record.version) ?? this.#facts.agent_version;
    }
    const writer = stringOf(
      record.requestSessionId ?? objectOf(record.forkedFrom).sessionId ?? record.sessionId,
    );
    if (writer && writer !== sessionId) {
      base.inherited = true;
      this.#facts.origin = writer;
    }
    return base;
  }

  #message(record: JsonObject, base: EntryBase) {
    const isAnswer = record.type === 'assistant';
    if (isAnswer && !base.subagent) this.#showDelivered();
    if (isAnswer) base.call = this.#responses.count(record, base);
    else this.#responses.hear(record, base);
    if (base.subagent && ERRAND.test(base.subagent)) return;
    if (isAnswer) this.#answer(record, base);
    else this.#user(record, base);
  }

  #answer(record: JsonObject, base: EntryBase) {
    if (base.inherited) for (const entry of this.#unanswered) this.sink.entry({ ...entry, inherited: true });
    this.#unanswered = [];
    blocksOf(objectOf(record.message).content).forEach((block, index) => {
      const id = index === 0 ? base.id : `${base.id}-${index}`;
      const text = stringOf(block.text);
      const thinking = stringOf(block.thinking);
      const name = stringOf(block.name);
      const key = stringOf(block.id) ?? id;
      if (name)
        this.#startCall(key, toolEntry({ ...base, id: uniqueId(key, base.id) }, name, block.input), record);
      else if (block.tool_use_id) this.#result(block, {}, base);
      else if (thinking) this.sink.entry({ type: 'thinking', content: thinking, ...base, id });
      else if (text?.trim()) this.sink.entry({ content: text, ...base, id, ...voiceOf(record) });
    });
  }

  #user(record: JsonObject, base: EntryBase) {
    const { content } = objectOf(record.message);
    const results = objectsOf(content).filter(({ type }) => type === 'tool_result');
    for (const block of results)
      this.#result(block, objectOf(results.length === 1 ? record.toolUseResult : null), base);
    const text = typedText(content);
    const images = imagesOf(content);
    if (!base.subagent) this.#queue.recorded(text);
    // Text beside a result was typed while the call waited or ran.
    this.#userText(
      classifyUserText(record, text),
      { ...base, ...(images && { images }) },
      results.length > 0,
    );
  }

  #userText(said: Said | undefined, base: EntryBase & Pick<Entry, 'images'>, isMidTurn: boolean) {
    if (!said || (!said.content.trim() && !base.images) || this.#tree.isPrompt(base.id)) return;
    const entry: Entry = Object.assign({}, base, said);
    if (said.type === 'user' && base.subagent) Object.assign(entry, { type: 'system', kind: 'task' });
    else if (said.type === 'user' && isMidTurn) this.#tree.continueTurn(base.id);
    else if (said.type === 'user') entry.follows = this.#tree.startTurn(base.id);
    this.#awaitAnswer(entry);
  }

  #showDelivered() {
    for (const { id, ts, text, record } of this.#queue.takeDelivered()) {
      const inherited = (record.sessionId ?? this.stream.sessionId) !== this.stream.sessionId || undefined;
      this.#userText(
        classifyQueuedText(record, text),
        { id, ts, inherited, branch: this.#facts.branch },
        true,
      );
    }
  }

  /** The shell keeps its folder from one command to the next. */
  #startCall(key: string, call: Entry, { cwd }: JsonObject) {
    if (call.command && cwd !== this.#facts.cwd) call.cwd ??= stringOf(cwd);
    this.#tools.start(key, call);
  }

  #awaitAnswer(entry: Entry) {
    this.#unanswered.push(entry);
    this.sink.entry(entry);
  }

  #result(block: JsonObject, details: JsonObject, base: EntryBase) {
    const id = stringOf(block.tool_use_id) ?? '';
    // The call replaces its stand-in only if the two have the same id.
    const standIn = () =>
      uniqueId(id, base.id) === id ? toolEntry({ ...base, id }, 'tool', undefined) : undefined;
    this.#tools.finish(id, (call) => this.#outcome(call, block, details), standIn);
  }

  #outcome(call: Entry, block: JsonObject, details: JsonObject) {
    const outcome = outcomeOf(call, block, details);
    if (outcome.spawned) {
      const { subagent_type, description } = objectOf(call.tool_input);
      const about = {
        type: stringOf(subagent_type ?? details.agentType),
        description: stringOf(description),
      };
      this.sink.subagent(outcome.spawned, { ...about, spawned_by: call.id });
    }
    const isTask = call.tool_name === 'TaskCreate' || call.tool_name === 'TaskUpdate';
    if (isTask && !outcome.is_error) outcome.todos = this.#tasks.after(call, outcome.tool_output);
    return outcome;
  }

  #system({ subtype, content }: JsonObject, base: EntryBase) {
    const command = subtype === 'local_command' ? localCommand(textOf(content)) : undefined;
    if (command?.content) this.#awaitAnswer({ ...base, ...command });
  }

  #progress(record: JsonObject, base: EntryBase) {
    const { type, message, agentId } = objectOf(record.data);
    if (type !== 'agent_progress') return;
    const nested = objectOf(message);
    const spawned_by = stringOf(record.parentToolUseID);
    const subagent = stringOf(agentId) ?? spawned_by ?? 'subagent';
    if (spawned_by) this.sink.subagent(subagent, { spawned_by });
    const id = stringOf(nested.uuid) ?? base.id;
    this.#message(nested, { ...base, id, ts: timeOf(nested.timestamp) ?? base.ts, subagent });
  }

  #attachment(attachment: JsonObject, base: EntryBase) {
    if (attachment.type !== 'queued_command') return;
    const text = typedText(attachment.prompt);
    const images = imagesOf(attachment.prompt);
    this.#queue.recorded(text);
    this.#userText(classifyQueuedText(attachment, text), { ...base, ...(images && { images }) }, true);
  }
}

/** Claude Code also writes answers of its own, for an API failure or a turn that was left open. */
function voiceOf({ message, isApiErrorMessage }: JsonObject): Pick<Entry, 'type' | 'kind'> {
  if (isApiErrorMessage) return { type: 'system', kind: 'error' };
  return objectOf(message).model === '<synthetic>'
    ? { type: 'system', kind: 'notice' }
    : { type: 'assistant' };
}
