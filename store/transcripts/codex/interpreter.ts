import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId, Tally, uniqueId } from '../entries/ids.js';
import { PromptTrail } from '../entries/prompt-trail.js';
import { Span } from '../entries/span.js';
import { commandOf, type EntryBase } from '../entries/tool-entry.js';
import type { Entry, Interpreter, SessionFacts, Stream, TranscriptSink } from '../types.js';
import { countOf, names, objectOf, objectsOf, shownText, stringOf, textOf, timeOf } from '../values.js';
import { executionOf } from './outcomes.js';
import { PendingPrompts, type Prompt, promptOfEvent, promptOfMessage } from './prompts.js';
import { headerOf, Thread } from './thread.js';
import { CodexTools } from './tools.js';
import { CodexUsage } from './usage.js';

const BOOKKEEPING = names(`
  world_state inter_agent_communication_metadata additional_tools ghost_snapshot compaction
  compaction_summary session_state`);

export class CodexInterpreter implements Interpreter {
  readonly #thread;
  readonly #usage;
  readonly #tools;
  readonly #prompts = new PendingPrompts();
  readonly #trail = new PromptTrail();
  readonly #span = new Span();
  readonly #facts: SessionFacts = {};
  readonly #idsInScope = new Tally();
  #promptId: string | undefined;
  #ts: string | null = null;
  /** The last answer, which an event and an item may both report. */
  #answer: { content: string; isEvent: boolean } | undefined;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {
    this.#thread = new Thread(stream.subagent ?? stream.sessionId);
    this.#usage = new CodexUsage(sink, this.#thread, stream.subagent);
    this.#tools = new CodexTools(sink);
  }

  take(record: JsonObject) {
    if (record.record_type || this.#thread.isParentsHistory(record)) return;
    this.#ts = timeOf(record.timestamp);
    this.#span.add(this.#ts);
    const header = headerOf(record);
    const payload = objectOf(record.payload);
    if (header) this.#thread.addHeader(header);
    else if (record.type === 'response_item') this.#item(payload, objectOf(record.metadata));
    else if (record.type === 'event_msg') this.#event(payload);
    else if (record.type === 'turn_context') this.#context(payload);
    else if (record.type === 'token_usage_record') this.#usageRecord(payload);
    else if (record.type === 'compacted') this.#note('compaction', textOf(payload.message) || 'Compacted.');
    // The first generation wrote its items bare.
    else this.#item(record, {});
  }

  end() {
    this.#flushPrompts();
    this.#usage.end();
    const header = this.#thread.header ?? {};
    const { subagent } = this.stream;
    if (subagent) return this.sink.subagent(subagent, knownFacts({ type: stringOf(header.agent_role) }));
    const git = objectOf(header.git);
    this.#span.add(timeOf(header.timestamp));
    this.sink.facts(
      knownFacts({
        ...this.#facts,
        ...this.#span,
        cwd: stringOf(header.cwd) ?? this.#facts.cwd,
        branch: stringOf(git.branch),
        remote: stringOf(git.repository_url),
        agent_version: stringOf(header.cli_version),
        origin: stringOf(header.forked_from_id ?? objectOf(header.history_base).thread_id),
      }),
    );
  }

  #context({ turn_id, model, cwd }: JsonObject) {
    this.#thread.enterTurn(turn_id);
    this.#usage.useModel(stringOf(model));
    this.#facts.model ??= stringOf(model);
    this.#facts.cwd ??= stringOf(cwd);
  }

  #usageRecord(payload: JsonObject) {
    this.#flushPrompts();
    this.#usage.takeRecord(payload, this.#ts);
  }

  #item(item: JsonObject, { compaction_output }: JsonObject) {
    const type = stringOf(item.type) ?? (item.role ? 'message' : 'untyped');
    const key = stringOf(item.call_id ?? item.id);
    if (type === 'web_search_call') this.#usage.countSearch(item);
    if (type === 'message' && item.role === 'user') this.#userMessage(item);
    else if (type === 'message') {
      if (item.role === 'assistant' && !compaction_output) this.#assistant(textOf(item.content), false);
    } else if (type === 'reasoning') {
      this.#say({ type: 'thinking', content: textOf(item.summary) || textOf(item.content) });
    } else if (type === 'agent_message') this.#agentMessage(item);
    else if (type.endsWith('_call')) this.#tools.start(key ?? '', this.#toolBase(key), item);
    else if (type.endsWith('_output')) this.#tools.output(key ?? '', item.output);
    else if (!BOOKKEEPING.has(type)) this.sink.unknown(type);
  }

  #userMessage(message: JsonObject) {
    this.#facts.cwd ??= /^<environment_context>[^]*?(?:<cwd>|Current working directory: )([^<\n]+)/.exec(
      textOf(message.content),
    )?.[1];
    this.#prompts.add(promptOfMessage(message, this.#ts));
  }

  /** From another agent: a subagent's task, or its report. */
  #agentMessage({ content }: JsonObject) {
    const text = textOf(objectsOf(content).map((block) => block.text ?? block.encrypted_content ?? ''));
    const [header = '', type] = /^Message Type: (\w+)\n[^]*?Payload:\n+/.exec(text) ?? [];
    this.#note(type === 'NEW_TASK' ? 'task' : 'notice', text.slice(header.length));
  }

  #event(event: JsonObject) {
    switch (event.type) {
      case 'task_started':
        return this.#thread.enterTurn(event.turn_id);
      case 'thread_settings_applied':
        return this.#usage.useSettings(objectOf(event.thread_settings));
      case 'task_complete':
        return this.#flushPrompts();
      case 'token_count':
        if (event.info) this.#flushPrompts();
        return this.#usage.takeCount(event, this.#ts);
      case 'user_message':
        return this.#prompts.add(promptOfEvent(event, this.#ts));
      case 'agent_message':
        return this.#assistant(textOf(event.message), true);
      case 'item_completed':
        return this.#completed(objectOf(event.item));
      case 'error':
        return this.#note('error', textOf(event.message));
      case 'turn_aborted':
        return this.#note('notice', `The turn was ${stringOf(event.reason) ?? 'interrupted'}.`);
      case 'thread_rolled_back':
        this.#flushPrompts();
        return this.#trail.rewindBy(countOf(event.num_turns));
      case 'thread_name_updated':
        return void (this.#facts.title = stringOf(event.thread_name));
      default:
        return this.#completed(event);
    }
  }

  #completed(item: JsonObject) {
    const execution = executionOf(item);
    if (item.source === 'user_shell' && execution) {
      const command = commandOf(item.command) ?? '';
      this.#note('command', `!${command}`);
      this.sink.unshownOutput?.(command, execution.outcome.tool_output ?? '');
    } else if (execution) this.#tools.execution(execution, this.#toolBase(execution.id));
    else if (item.type === 'UserMessage') this.#prompts.add(promptOfEvent(item, this.#ts));
    else if (item.type === 'AgentMessage') this.#assistant(textOf(item.content), true);
    else if (item.type === 'Plan')
      this.#say({ type: 'assistant', content: textOf(item.text), is_plan: true });
    else if (item.type === 'SubAgentActivity' && item.kind === 'started') {
      this.#tools.spawned(shownText(item.id), shownText(item.agent_thread_id));
    }
  }

  #assistant(content: string, isEvent: boolean) {
    this.#flushPrompts();
    const earlier = this.#answer;
    const isEcho =
      earlier &&
      earlier.isEvent !== isEvent &&
      content.trim().startsWith(earlier.content.trim().slice(0, 40));
    this.#answer = isEcho ? undefined : { content, isEvent };
    if (!isEcho) this.#say({ type: 'assistant', content });
  }

  #note(kind: Entry['kind'], content: string) {
    this.#say({ type: 'system', kind, content });
  }

  #say(said: Omit<Entry, 'id' | 'ts'>) {
    this.#flushPrompts();
    if (said.content.trim()) this.sink.entry({ ...this.#base(this.#nextId(this.#turnScope())), ...said });
  }

  #flushPrompts() {
    for (const { prompt, isTyped } of this.#prompts.take()) {
      if (isTyped) this.#prompt(prompt);
      else this.#note('notice', prompt.content);
    }
  }

  #prompt({ isCertain, ...prompt }: Prompt) {
    // Without turn ids, only its words tell a fork's next prompt from its parent's.
    const { scope, hasUniqueTurn } = this.#thread;
    const id = derivedId(this.#nextId(`prompts ${scope}`), hasUniqueTurn || prompt.content);
    this.#promptId = id;
    this.#answer = undefined;
    this.#usage.countPrompt();
    const entry = { ...this.#base(id), ...prompt };
    if (this.stream.subagent) this.sink.entry({ ...entry, type: 'system', kind: 'task' });
    else this.sink.entry({ ...entry, type: 'user', follows: this.#trail.add(id) });
  }

  #toolBase(key: string | undefined) {
    this.#flushPrompts();
    return this.#base(key ? uniqueId(key, this.#turnScope()) : this.#nextId(this.#turnScope()));
  }

  #base(id: string): EntryBase {
    const inherited = this.#thread.inherited === true || undefined;
    return { id, ts: this.#ts, subagent: this.stream.subagent, inherited };
  }

  #turnScope() {
    const { subagent, sessionId } = this.stream;
    return this.#thread.hasUniqueTurn ? this.#thread.scope : (this.#promptId ?? subagent ?? sessionId);
  }

  #nextId(scope: string) {
    return `${scope}-${this.#idsInScope.add(scope)}`;
  }
}
