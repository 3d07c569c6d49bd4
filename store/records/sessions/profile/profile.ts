import type { PriceList } from '../../../transcripts/prices/price.js';
import { timesOfCalls } from '../index-items.js';
import { positionsOf, type ShortEntry } from '../short-entries.js';
import { chargeCall } from './charges.js';
import { Context, contextSizeOf } from './context.js';
import { type Conversation, conversationsOf, type Profiled } from './conversations.js';
import type { ChargedStep } from './examined.js';
import { findInConversation } from './findings.js';
import { subjectOf } from './subjects.js';
import type { ContextPoint, Place, SessionProfile } from './types.js';

/** `context` follows the main conversation. */
export function profileSession(
  session: Profiled,
  prices: PriceList,
): SessionProfile & { context: ContextPoint[] } {
  const timeOf = timesOfCalls(session);
  const seqOf = positionsOf(session.entries);
  const placeOf = (entry: ShortEntry | undefined): Place => ({ entry: entry?.id ?? '', seq: seqOf(entry) });
  const { conversations, aside } = conversationsOf(session);
  // A fork that holds only its own turns begins with a history that is not here.
  const { origin, lacks_beginning } = session.meta;
  const lacksHistory =
    lacks_beginning ?? (origin !== null && !session.entries.some(({ inherited }) => inherited));

  const profile = { calls: [], results: [], occurrences: [], context: [] } as ReturnType<
    typeof profileSession
  >;
  for (const conversation of conversations) {
    const isMain = conversation.subagent === undefined;
    const context = new Context(isMain && lacksHistory ? 'other' : 'base');
    const steps = chargeSteps(conversation, context, prices, timeOf);
    context.end();
    for (const { profiled } of steps) profile.calls.push(profiled);
    for (const { cause, entry, stays } of context.history)
      if (cause === 'tool_results' && entry)
        profile.results.push({ ...placeOf(entry), ...subjectOf(entry), stays });
    for (const occurrence of findInConversation({ steps, pieces: context.history, isMain, placeOf }))
      profile.occurrences.push(occurrence);
    if (!isMain) continue;
    profile.context = steps.map(({ call, written, rebuiltTokens, isCompacted }) => ({
      ...placeOf(written[0]),
      ts: call.ts,
      tokens: contextSizeOf(call),
      rebuilt_tokens: rebuiltTokens,
      compacted: isCompacted,
    }));
  }
  for (const call of aside) profile.calls.push(chargeCall(call, timeOf(call), prices).profiled);
  return profile;
}

function chargeSteps(
  { steps }: Conversation,
  context: Context,
  prices: PriceList,
  timeOf: ReturnType<typeof timesOfCalls>,
): ChargedStep[] {
  const writesCache = steps.some(({ call }) => call.cache_creation > 0);
  const readsCache = steps.some(({ call }) => call.cache_read > 0);
  return steps.map((step, at) => {
    const { carried, added, unchanged, isCompacted } = context.advance(step);
    const { input = 0, cache_read = 0, cache_creation = 0 } = steps[at - 1]?.call ?? {};
    // Some vendors cache only what they are asked to, and others all that they are sent.
    const left = writesCache ? cache_read + cache_creation : readsCache ? cache_read + input : 0;
    const sent = { carried, added, cached: Math.min(unchanged, left) };
    return { ...step, ...chargeCall(step.call, timeOf(step.call), prices, sent), isCompacted };
  });
}
