import type { JsonObject } from '../../base/json.js';
import type { Tokens } from '../types.js';
import { countOf, objectOf, stringOf, timeOf } from '../values.js';

/** A message's usage, completed from the ledger event that names it: older threads keep the model there. */
export function spendingOf(usage: JsonObject, event: JsonObject = {}) {
  const billed = objectOf(event.tokens);
  const model = stringOf(usage.model ?? event.model) ?? 'unknown';
  const written = countOf(usage.cacheCreationInputTokens);
  // OpenAI has no cache writes: Amp files its uncached input under that name.
  const isOpenAi = /(^|\/)(gpt-|o\d)/.test(model);
  const tokens: Tokens = {
    input: countOf(usage.inputTokens ?? billed.input) + (isOpenAi ? written : 0),
    output: countOf(usage.outputTokens ?? billed.output),
    cache_read: countOf(usage.cacheReadInputTokens),
    cache_creation: isOpenAi ? 0 : written,
  };
  return { model, ts: timeOf(usage.timestamp ?? event.timestamp), tokens };
}

export function isEventOf({ toMessageId, tokens }: JsonObject, { messageId, usage }: JsonObject) {
  if (toMessageId !== undefined) return toMessageId === messageId;
  const { inputTokens, outputTokens } = objectOf(usage);
  return Boolean(usage) && objectOf(tokens).input === inputTokens && objectOf(tokens).output === outputTokens;
}
