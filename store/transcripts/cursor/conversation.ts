import type { JsonObject } from '../../base/json.js';
import { UnansweredCalls, withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Stream } from '../types.js';
import { blocksOf, shownText, stringOf, textOf, timeOf } from '../values.js';

const CONTEXT_ONLY = /^\s*<(user_info|system_reminder|attached_files|rules|additional_data|project_layout)\b/;

/** The entries of Cursor's messages. These have no ids, so each is numbered by its turn and place in it. */
export class Conversation {
  readonly #entries = new Map<string, Entry>();
  #open = new UnansweredCalls();
  #turn = 0;
  #place = 0;

  constructor(
    private readonly stream: Stream,
    messages: JsonObject[],
  ) {
    for (const { role, content, createdAt } of messages) {
      const ts = timeOf(createdAt);
      if (role === 'user') this.#prompt(typedIn(textOf(content)), ts);
      for (const block of blocksOf(content)) this.#block(block, role === 'assistant', ts);
    }
  }

  get entries() {
    return [...this.#entries.values()];
  }

  #prompt(content: string, ts: string | null) {
    if (!content) return;
    this.#turn = this.#turn + 1;
    this.#place = 0;
    this.#open = new UnansweredCalls();
    const base = { ...this.#base(ts), content };
    this.#add(base.subagent ? { ...base, type: 'system', kind: 'task' } : { ...base, type: 'user' });
  }

  #block(block: JsonObject, isAnswer: boolean, ts: string | null) {
    const type = shownText(block.type);
    const name = stringOf(block.name ?? block.toolName);
    const key = stringOf(block.toolCallId ?? block.tool_use_id ?? block.id);
    const content = textOf(block.text ?? block.thinking).trim();
    if (type === 'tool_use' || type === 'tool-call') {
      const call = toolEntry(this.#base(ts), name ?? 'tool', block.input ?? block.args);
      this.#open.add(key, call);
      // Most forms record no results, so a call counts as done until one says otherwise.
      this.#add(withOutcome(call, {}));
    } else if (type === 'tool_result' || type === 'tool-result') {
      const call = this.#open.take(key, name);
      const tool_output = textOf(block.content) || shownText(block.result);
      const is_error = (block.is_error ?? block.isError) === true;
      if (call)
        this.#add(
          withOutcome(call, { tool_output, is_error, declined: block.declined === true || undefined }),
        );
    } else if (isAnswer && content) {
      const isThought = type === 'thinking' || type === 'reasoning';
      this.#add({ ...this.#base(ts), type: isThought ? 'thinking' : 'assistant', content });
    }
  }

  #base(ts: string | null): EntryBase {
    const { sessionId, subagent } = this.stream;
    return { id: `${subagent ?? sessionId}-${this.#turn}-${this.#place++}`, ts, subagent };
  }

  #add(entry: Entry) {
    this.#entries.set(entry.id, entry);
  }
}

function typedIn(text: string) {
  const start = text.indexOf('<user_query>');
  const end = text.lastIndexOf('</user_query>');
  if (start === -1) return CONTEXT_ONLY.test(text) ? '' : text.trim();
  return text.slice(start + '<user_query>'.length, end > start ? end : undefined).trim();
}
