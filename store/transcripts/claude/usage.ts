import type { Json, JsonObject } from '../../base/json.js';
import { derivedId, isUuid } from '../entries/ids.js';
import type { EntryBase } from '../entries/tool-entry.js';
import type { ModelCall, TranscriptSink } from '../types.js';
import { blocksOf, countOf, objectOf, objectsOf, stringOf } from '../values.js';
import { callsOf, tokensOf, wholeInput } from './calls.js';

// Anthropic's own ids are unique. A gateway's may be reused, and then only the request id tells calls apart.
const ANTHROPICS_MESSAGE_ID = /^msg_\w{20,}$/;

/** Some gateways give every answer the same id, such as `relay` or `msg_000000000000000000000000`. */
const looksRandom = (id: string) => isUuid(id) || new Set(/[A-Za-z0-9]{16,}/.exec(id)?.[0]).size >= 6;

// Finished answers have up to five characters a token. Runs of spaces or dashes can have more, so an answer
// that is known to be finished is given the benefit of the doubt.
const MOST_CHARACTERS_A_TOKEN = { unfinished: 6, finished: 30 };

interface Response {
  id: string;
  requestId: string | undefined;
  /** The calls that its line with the largest output tells of. The first is the answer itself. */
  calls: ModelCall[];
  /** What all of its lines wrote. */
  characters: number;
  /** Whether a line says why the model stopped. Older versions wrote every line before the last count came. */
  isFinished: boolean;
  toolSearches: number;
  /** How many prompts, and how many prompts and results, had come before its latest line. */
  after: Heard;
}

interface Heard {
  prompts: number;
  messages: number;
}

/** Every line of a response repeats its usage while the output grows: the largest is the whole. */
export class Responses {
  readonly #byMessage = new Map<string, Response[]>();
  readonly #byLine = new Map<string, Response>();
  /** By the id of the tool call, until its result comes. */
  readonly #searching = new Map<Json | undefined, Response>();
  /** For the main conversation and for each subagent. */
  readonly #heard = new Map<string | undefined, Heard>();

  constructor(private readonly sink: TranscriptSink) {}

  /** Takes a line of an answer, and returns the id of its call. */
  count(record: JsonObject, base: EntryBase) {
    const { id, model, usage, content, stop_reason } = objectOf(record.message);
    const messageId = stringOf(id) ?? stringOf(record.requestId) ?? base.id;
    if (!usage || model === '<synthetic>') return undefined;
    const line = `${messageId} ${stringOf(record.requestId)} ${base.id}`;
    const seen = this.#byLine.get(line);
    const response = seen ?? this.#response(messageId, record, base);
    this.#byLine.set(line, response);
    response.after = this.#heardBy(base);
    response.isFinished ||= Boolean(stop_reason);
    for (const block of seen ? [] : blocksOf(content)) {
      response.characters += lengthOf(block.text ?? block.thinking ?? block.input);
      if (block.name === 'WebSearch') this.#searching.set(block.id, response);
    }
    this.#takeUsage(response, objectOf(usage), stringOf(model) ?? 'unknown', base);
    this.#report(response);
    return response.id;
  }

  /** Takes a prompt or a tool's result. */
  hear({ message, toolUseResult }: JsonObject, base: EntryBase) {
    const results = objectsOf(objectOf(message).content).filter(({ type }) => type === 'tool_result');
    const { prompts, messages } = this.#heardBy(base);
    this.#heard.set(base.subagent, { prompts: prompts + Number(!results.length), messages: messages + 1 });
    for (const { tool_use_id, is_error } of results) {
      const asker = this.#searching.get(tool_use_id);
      this.#searching.delete(tool_use_id);
      if (!asker || is_error) continue;
      asker.toolSearches += searchesIn(objectOf(toolUseResult));
      this.#report(asker);
    }
  }

  #heardBy({ subagent }: EntryBase) {
    return this.#heard.get(subagent) ?? { prompts: 0, messages: 0 };
  }

  #takeUsage(response: Response, usage: JsonObject, model: string, base: EntryBase) {
    const [known] = response.calls;
    const calls = callsOf(usage, model);
    const [answer] = calls;
    const isFuller =
      !known ||
      (answer.output - known.output ||
        calls.length - response.calls.length ||
        wholeInput(answer) - wholeInput(known)) > 0;
    if (!isFuller) return;
    const { subagent, inherited, branch } = base;
    const ts = known?.ts ?? base.ts;
    response.calls = calls.map((call, at) => {
      return { id: at ? `${response.id}+${at}` : response.id, ts, ...call, subagent, inherited, branch };
    });
  }

  #report({ calls: [answer, ...others], characters, isFinished, toolSearches }: Response) {
    if (!answer) return;
    const isTooLow =
      characters > answer.output * MOST_CHARACTERS_A_TOKEN[isFinished ? 'finished' : 'unfinished'];
    this.sink.call({
      ...answer,
      ...(toolSearches > 0 && { web_searches: (answer.web_searches ?? 0) + toolSearches }),
      // The search tool asks a model itself, and the transcript leaves out the tokens of that call.
      ...((isTooLow || toolSearches > 0) && { accuracy: 'incomplete' as const }),
    });
    for (const call of others) this.sink.call(call);
  }

  #response(messageId: string, record: JsonObject, base: EntryBase) {
    const requestId = stringOf(record.requestId);
    const known = this.#byMessage.get(messageId) ?? [];
    const last = known.findLast((other) => !requestId || !other.requestId || other.requestId === requestId);
    if (last && this.#continues(last, messageId, record, base)) return last;
    const response: Response = {
      id: idOf(messageId, requestId, known.length === 0, base),
      requestId,
      calls: [],
      characters: 0,
      isFinished: false,
      toolSearches: 0,
      after: this.#heardBy(base),
    };
    known.push(response);
    this.#byMessage.set(messageId, known);
    return response;
  }

  /** Tools may return between the lines of one response, but those lines all had the same input. */
  #continues(
    { requestId, calls: [answer], after }: Response,
    messageId: string,
    record: JsonObject,
    base: EntryBase,
  ) {
    if (!answer || (requestId && requestId === record.requestId && looksRandom(requestId))) return true;
    const heard = this.#heardBy(base);
    const isSameSpeaker = answer.subagent === base.subagent;
    if (isSameSpeaker && heard.messages === after.messages) return true;
    const sizes = [answer, tokensOf(objectOf(objectOf(record.message).usage))].map(wholeInput);
    const hadSameInput = sizes[0] === sizes[1] || sizes.includes(0);
    return hadSameInput && (looksRandom(messageId) || (isSameSpeaker && heard.prompts === after.prompts));
  }
}

/** Where the ids tell nothing, the call is named by its first line, which its copies in other sessions share. */
function idOf(messageId: string, requestId: string | undefined, isFirst: boolean, firstLine: EntryBase) {
  const isUnique = isFirst && looksRandom(messageId);
  if (isUnique && (!requestId || ANTHROPICS_MESSAGE_ID.test(messageId))) return messageId;
  if (requestId && (isUnique || looksRandom(requestId))) return `${messageId}:${requestId}`;
  return derivedId(messageId, requestId, firstLine.id);
}

/** The length of the text in a value. */
function lengthOf(value: Json | undefined): number {
  let length = 0;
  for (const left = [value]; left.length > 0;) {
    const next = left.pop();
    if (typeof next === 'string') length += next.length;
    else if (next && typeof next === 'object') for (const part of Object.values(next)) left.push(part);
  }
  return length;
}

/** Older versions give no count, but a list of links for each search. A subagent's result may have no details. */
function searchesIn({ searchCount, results }: JsonObject) {
  if (searchCount !== undefined) return countOf(searchCount);
  return results ? objectsOf(results).filter(({ tool_use_id }) => tool_use_id).length : 1;
}
