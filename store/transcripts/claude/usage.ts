import type { Json, JsonObject } from '../../base/json.js';
import type { EntryBase } from '../entries/tool-entry.js';
import type { TranscriptSink } from '../types.js';
import { countOf, objectOf, stringOf } from '../values.js';

// Anthropic's own ids are unique. A gateway's may be reused, and then only the request id tells calls apart.
const UNIQUE_MESSAGE_ID = /^msg_\w{20,}$/;

export function tokensOf(field: Json | undefined) {
  const usage = objectOf(field);
  const split = objectOf(usage.cache_creation);
  const hour = countOf(split.ephemeral_1h_input_tokens);
  const total = countOf(usage.cache_creation_input_tokens) || hour + countOf(split.ephemeral_5m_input_tokens);
  return {
    input: countOf(usage.input_tokens),
    output: countOf(usage.output_tokens),
    cache_read: countOf(usage.cache_read_input_tokens),
    cache_creation: total,
    ...(hour > 0 && { cache_creation_1h: Math.min(hour, total) }),
  };
}

interface Response {
  id: string;
  requestId: string | undefined;
  ts: string | null;
  output: number;
}

/** Every line of a response repeats its usage while the output grows: the largest is the whole. */
export class Responses {
  readonly #byMessage = new Map<string, Response[]>();

  constructor(private readonly sink: TranscriptSink) {}

  count(record: JsonObject, { ts, subagent, inherited, branch }: EntryBase) {
    const { id, model, usage } = objectOf(record.message);
    const messageId = stringOf(id) ?? stringOf(record.requestId) ?? stringOf(record.uuid);
    if (!messageId || !usage || model === '<synthetic>') return;
    const response = this.#response(messageId, stringOf(record.requestId));
    if (countOf(objectOf(usage).output_tokens) <= response.output) return;
    const tokens = tokensOf(usage);
    response.output = tokens.output;
    response.ts ??= ts;
    this.sink.call({
      id: response.id,
      ts: response.ts,
      model: stringOf(model) ?? 'unknown',
      ...tokens,
      subagent,
      inherited,
      branch,
    });
  }

  #response(messageId: string, requestId: string | undefined) {
    const known = this.#byMessage.get(messageId) ?? [];
    const same = known.find((other) => !requestId || !other.requestId || other.requestId === requestId);
    if (same) return same;
    const isEnough = !requestId || (known.length === 0 && UNIQUE_MESSAGE_ID.test(messageId));
    const response = {
      id: isEnough ? messageId : `${messageId}:${requestId}`,
      requestId,
      ts: null,
      output: -1,
    };
    this.#byMessage.set(messageId, [...known, response]);
    return response;
  }
}
