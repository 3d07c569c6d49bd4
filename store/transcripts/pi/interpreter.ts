import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { derivedId } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { ToolCalls } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Interpreter, Stream, TranscriptSink } from '../types.js';
import { countOf, names, objectOf, objectsOf, shownText, stringOf, textOf, timeOf } from '../values.js';

const BOOKKEEPING = names('model_change thinking_level_change label custom custom_message hookMessage');
const SUMMARIES = names('compaction compactionSummary branch_summary branchSummary');

export class PiInterpreter implements Interpreter {
  readonly #tools;
  #startedAt = '';

  constructor(
    private readonly sink: TranscriptSink,
    private readonly stream: Stream,
  ) {
    this.#tools = new ToolCalls(sink);
  }

  take(record: JsonObject) {
    const message = objectOf(record.message);
    const type = record.type === 'message' ? message.role : record.type;
    const ts = timeOf(record.timestamp);
    // Pi's own ids are short. A fork copies them, with their times.
    const id = derivedId(record.id, ts, type, message.toolCallId);
    const inherited = (ts !== null && ts < this.#startedAt) || undefined;
    const base = { id, ts, subagent: this.stream.subagent, inherited };
    if (type === 'session') this.#header(record);
    else if (type === 'session_info') this.sink.facts(knownFacts({ title: stringOf(record.name) }));
    else if (type === 'user') this.#prompt(message, base);
    else if (type === 'assistant') this.#answer(message, base);
    else if (type === 'toolResult') this.#result(message);
    else if (type === 'bashExecution') this.#typedCommand(message, base);
    else if (SUMMARIES.has(type))
      this.#say(base, { type: 'system', kind: 'compaction' }, textOf(record.summary ?? message.summary));
    else if (!BOOKKEEPING.has(type)) this.sink.unknown(stringOf(type) ?? 'untyped');
  }

  end() {}

  #header({ cwd, timestamp, parentSession, branchedFrom }: JsonObject) {
    this.#startedAt = timeOf(timestamp) ?? '';
    const origin = /_([\w-]+)\.jsonl$/.exec(shownText(parentSession ?? branchedFrom))?.[1];
    this.sink.facts(knownFacts({ cwd: stringOf(cwd), started_at: stringOf(this.#startedAt), origin }));
  }

  #prompt({ content }: JsonObject, base: EntryBase) {
    const images = imagesIn(content);
    const role = base.subagent ? ({ type: 'system', kind: 'task' } as const) : ({ type: 'user' } as const);
    if (images || textOf(content).trim())
      this.sink.entry({ ...base, ...role, content: textOf(content), images });
  }

  #answer({ content, usage, model, errorMessage }: JsonObject, base: EntryBase) {
    objectsOf(content).forEach((block, index) => {
      const own = { ...base, id: `${base.id}-${index + 1}` };
      if (block.type === 'toolCall')
        this.#tools.start(
          shownText(block.id),
          toolEntry(own, stringOf(block.name) ?? 'tool', block.arguments),
        );
      else if (block.type === 'thinking') this.#say(own, { type: 'thinking' }, textOf(block.thinking));
      else this.#say(own, { type: 'assistant' }, textOf(block));
    });
    this.#say(base, { type: 'system', kind: 'error' }, textOf(errorMessage));
    const { input, output, cacheRead, cacheWrite } = objectOf(usage);
    const tokens = {
      input: countOf(input),
      output: countOf(output),
      cache_read: countOf(cacheRead),
      cache_creation: countOf(cacheWrite),
    };
    if (Object.values(tokens).some(Boolean))
      this.sink.call({ ...base, model: stringOf(model) ?? 'unknown', ...tokens });
  }

  #result({ toolCallId, content, isError }: JsonObject) {
    const tool_output = textOf(content);
    const ending = isError ? tool_output.slice(-100) : '';
    const exit = /Command exited with code (\d+)$/.exec(ending)?.[1];
    this.#tools.finish(shownText(toolCallId), () => ({
      tool_output,
      is_error: isError === true,
      declined: /(Command|Operation) aborted$/.test(ending) || undefined,
      exit_code: exit === undefined ? undefined : Number(exit),
      images: imagesIn(content),
    }));
  }

  #typedCommand({ command, output }: JsonObject, base: EntryBase) {
    this.#say(base, { type: 'system', kind: 'command' }, `!${textOf(command)}`);
    this.sink.unshownOutput?.(textOf(command), textOf(output));
  }

  #say(base: EntryBase, what: Pick<Entry, 'type' | 'kind'>, content: string) {
    if (content.trim()) this.sink.entry({ ...base, ...what, content });
  }
}

const imagesIn = (content: JsonObject[string]) => imagesOf(objectsOf(content).map((source) => ({ source })));
