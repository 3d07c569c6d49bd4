import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId, uniqueId } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { Span } from '../entries/span.js';
import { type Outcome, ToolCalls } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Interpreter, Stream, TranscriptSink } from '../types.js';
import { blocksOf, countOf, objectOf, shownText, stringOf, textOf, timeOf } from '../values.js';

const REMINDER = /<system-(reminder|notification)>[^]*?<\/system-\1>/g;
const ATTACHED_FILE = /^Contents of .+ \(lines \d+-\d+ of \d+\):\n/;

/** Factory's Droid wraps each of Anthropic's messages in a record. */
export class DroidInterpreter implements Interpreter {
  readonly #tools;
  readonly #span = new Span();
  #settings: JsonObject = {};
  #hasCalls = false;

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {
    this.#tools = new ToolCalls(sink);
  }

  take(record: JsonObject) {
    const { sessionId, subagent } = this.stream;
    const ts = timeOf(record.timestamp);
    const base = { id: uniqueId(shownText(record.id ?? ts), subagent ?? sessionId), ts, subagent };
    const message = objectOf(record.message);
    this.#span.add(ts);
    if (record.type === 'session_start') this.#header(record);
    else if (record.type === 'message' && message.role === 'assistant') this.#answer(message, base);
    else if (record.type === 'message') this.#prompt(message, base);
    else if (record.type === 'compaction_state')
      this.#say(base, { type: 'system', kind: 'compaction' }, textOf(record.summaryText));
    else if (record.type === 'settings') this.#keepLatest(record);
    else if (record.type !== 'todo_state' && record.type !== 'session_end')
      this.sink.unknown(stringOf(record.type) ?? 'untyped');
  }

  end() {
    const { sessionId, subagent } = this.stream;
    const totals = objectOf(this.#settings.tokenUsage);
    if (this.#hasCalls || !countOf(totals.outputTokens)) return;
    this.sink.call({
      id: derivedId(subagent ?? sessionId, 'totals'),
      ts: this.#span.ended_at ?? null,
      model: stringOf(this.#settings.model) ?? 'unknown',
      input: countOf(totals.inputTokens),
      output: countOf(totals.outputTokens),
      cache_read: countOf(totals.cacheReadTokens),
      cache_creation: countOf(totals.cacheCreationTokens),
      aggregate: true,
      subagent,
    });
  }

  #header({ cwd, sessionTitle }: JsonObject) {
    const title = sessionTitle === 'New Session' ? undefined : stringOf(sessionTitle);
    if (!this.stream.subagent) this.sink.facts(knownFacts({ cwd: stringOf(cwd), title }));
  }

  /** The totals only grow. */
  #keepLatest(settings: JsonObject) {
    const outputOf = ({ tokenUsage }: JsonObject) => countOf(objectOf(tokenUsage).outputTokens);
    if (outputOf(settings) >= outputOf(this.#settings)) this.#settings = settings;
  }

  #prompt({ content, visibility }: JsonObject, base: EntryBase) {
    const blocks = blocksOf(content);
    for (const block of blocks) {
      if (block.type === 'tool_result')
        this.#tools.finish(shownText(block.tool_use_id), () => outcomeOf(block));
    }
    const typed = textOf(blocks.filter(({ text }) => !ATTACHED_FILE.test(textOf(text))))
      .replace(REMINDER, '')
      .trim();
    const images = imagesOf(content);
    if ((!typed && !images) || visibility === 'llm_only') return;
    const role = base.subagent ? ({ type: 'system', kind: 'task' } as const) : ({ type: 'user' } as const);
    this.sink.entry({ ...base, ...role, content: typed, images });
  }

  #answer({ content, id, model, usage }: JsonObject, base: EntryBase) {
    blocksOf(content).forEach((block, index) => {
      const own = { ...base, id: `${base.id}-${index + 1}` };
      if (block.type === 'tool_use')
        this.#tools.start(shownText(block.id), toolEntry(own, stringOf(block.name) ?? 'tool', block.input));
      else if (block.type === 'thinking') this.#say(own, { type: 'thinking' }, textOf(block.thinking));
      else this.#say(own, { type: 'assistant' }, textOf(block));
    });
    if (!usage) return;
    const counts = objectOf(usage);
    this.#hasCalls = true;
    this.sink.call({
      ...base,
      id: uniqueId(stringOf(id) ?? base.id, base.id),
      model: stringOf(model) ?? 'unknown',
      input: countOf(counts.input_tokens),
      output: countOf(counts.output_tokens),
      cache_read: countOf(counts.cache_read_input_tokens),
      cache_creation: countOf(counts.cache_creation_input_tokens),
    });
  }

  #say(base: EntryBase, what: Pick<Entry, 'type' | 'kind'>, content: string) {
    if (content.trim()) this.sink.entry({ ...base, ...what, content });
  }
}

function outcomeOf({ content, is_error }: JsonObject): Outcome {
  const tool_output = textOf(content);
  return {
    tool_output,
    is_error: is_error === true || tool_output.startsWith('Error: '),
    declined: /^(Error: )?Tool execution (was )?cancell?ed by user/.test(tool_output) || undefined,
    images: imagesOf(content),
  };
}
