// Divides one call's cost among what its context held.
import { NANO } from '../../../base/money.js';
import type { PriceList } from '../../../transcripts/prices/price.js';
import type { Usage } from '../usage.js';
import { contextSizeOf, type Piece, tokensIn } from './context.js';
import { type Cause, CAUSES, type ProfiledCall } from './types.js';

/** Caches work in blocks, so a smaller miss is only the end of the last one. */
const SMALLEST_REBUILD = 1024;

interface Sent {
  carried: readonly Piece[];
  added: readonly Piece[];
  /** The tokens at the context's beginning that an earlier call had left in the cache. */
  cached: number;
}

/** A call whose context is not known has `sent` undefined, and all that it sent counts as `other`. */
export function chargeCall(call: Usage, time: string, prices: PriceList, sent?: Sent) {
  const price = prices.price(call, time);
  const { input = 0, output = 0, cache_read = 0, cache_creation = 0, fees = 0 } = price?.parts ?? {};
  const size = contextSizeOf(call);
  const listedReadRate = ((prices.ratesFor(call, time.slice(0, 10), size)?.cache_read ?? 0) * NANO) / 1e6;
  const readRate = call.cache_read ? cache_read / call.cache_read : listedReadRate;
  const paidRate = (input + cache_creation) / (size - call.cache_read || 1);

  const missed = (sent?.cached ?? 0) - call.cache_read;
  const rebuiltTokens = missed >= SMALLEST_REBUILD ? Math.round(missed) : 0;
  const rebuild = rebuiltTokens * Math.max(0, paidRate - readRate);
  // The cache holds the context's beginning, which is where the carried tokens are.
  const carriedTokens = tokensIn(sent?.carried ?? []);
  const carriedRead = Math.min(carriedTokens, call.cache_read);
  const carriedCost = carriedRead * readRate + (carriedTokens - carriedRead) * paidRate - rebuild;
  const sentCost = input + cache_read + cache_creation;
  const carriedRate = carriedTokens > 0 ? carriedCost / carriedTokens : 0;
  const newRate = size - carriedTokens >= 1 ? (sentCost - rebuild - carriedCost) / (size - carriedTokens) : 0;

  const byCause = new Map<Cause, number>([
    ['output', output],
    ['fees', fees],
    ['cache_rebuild', rebuild],
  ]);
  const charge = (pieces: readonly Piece[] = [], rate: number) => {
    for (const { cause, tokens } of pieces) byCause.set(cause, (byCause.get(cause) ?? 0) + tokens * rate);
  };
  charge(sent?.carried, carriedRate);
  charge(sent?.added, newRate);
  // Rounding down leaves a little over, which makes the causes add up exactly.
  const costs = CAUSES.map((cause) => Math.floor(byCause.get(cause) ?? 0));
  const left = (price?.cost ?? 0) - costs.reduce((sum, cost) => sum + cost, 0);
  const taker = sent ? costs.indexOf(Math.max(...costs)) : CAUSES.indexOf('other');
  const profiled: ProfiledCall = {
    id: call.id,
    costs: costs.with(taker, (costs[taker] ?? 0) + left),
    newRate,
    carriedRate,
  };
  return { profiled, rebuiltTokens };
}

export const costOfCause = ({ costs }: ProfiledCall, cause: Cause) => costs[CAUSES.indexOf(cause)] ?? 0;

export const costOfCall = ({ costs }: ProfiledCall) => costs.reduce((sum, cost) => sum + cost, 0);
