// What a `usage` object of Anthropic's API says was charged.
import type { JsonObject } from '../../base/json.js';
import type { ModelCall, Tokens } from '../types.js';
import { countOf, names, objectOf, objectsOf, stringOf } from '../values.js';

type Charged = Omit<ModelCall, 'id' | 'ts'>;

const ANYWHERE = names('global not_available');

export function tokensOf(usage: JsonObject) {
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

export const wholeInput = ({ input, cache_read, cache_creation }: Tokens) =>
  input + cache_read + cache_creation;

/** The call that answered, and then the others that the server made for it. */
export function callsOf(usage: JsonObject, model: string): [Charged, ...Charged[]] {
  const service = usage.speed === 'fast' ? 'fast' : stringOf(usage.service_tier);
  const tier = service !== 'standard' && service && { tier: service };
  const place = stringOf(usage.inference_geo);
  const region = place && !ANYWHERE.has(place) && { region: place };
  const web_searches = countOf(objectOf(usage.server_tool_use).web_search_requests);
  const { answering, others } = iterationsOf(usage);
  const sizes = answering.map((iteration) => wholeInput(tokensOf(iteration)));
  const answer = {
    model,
    ...tokensOf(usage),
    ...(sizes.length > 1 && { largest_input: sizes.reduce((a, b) => Math.max(a, b)) }),
    ...tier,
    ...region,
    ...(web_searches > 0 && { web_searches }),
  };
  const made = others.map((iteration) => ({
    model: stringOf(iteration.model) ?? (iteration.type === 'advisor_message' ? 'unknown' : model),
    ...tokensOf(iteration),
    // The speed that a request asks for is not its advisor's.
    ...(iteration.type !== 'advisor_message' && tier),
    ...region,
  }));
  return [answer, ...made];
}

/** The counts at the top leave out an advisor, a compaction, and attempts that another model had to take over. */
function iterationsOf({ iterations }: JsonObject) {
  const all = objectsOf(iterations);
  const wasTakenOver = all.some(({ type }) => type === 'fallback_message');
  const answering = all.filter(({ type }) => type === (wasTakenOver ? 'fallback_message' : 'message'));
  const others = all.filter(
    ({ type, output_tokens }) =>
      type === 'advisor_message' ||
      type === 'compaction' ||
      // An attempt that was declined before it wrote anything is not charged.
      (wasTakenOver && type === 'message' && countOf(output_tokens) > 0),
  );
  return { answering, others };
}
