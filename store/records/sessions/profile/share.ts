import type { ProfileFacts } from './total.js';
import { CAUSES, type SessionProfile, type Stay } from './types.js';

/** The part of a session's profile that falls on some of its calls. */
export function shareOf({ calls, results, occurrences }: SessionProfile, ids: ReadonlySet<string>) {
  const causes = CAUSES.map(() => 0);
  const isChosen = calls.map(({ id }) => ids.has(id));
  // With running totals, the cost of any stay is one subtraction.
  const carriedUpTo: number[] = [];
  for (const [at, { costs, carriedRate }] of calls.entries()) {
    carriedUpTo.push((carriedUpTo[at - 1] ?? 0) + (isChosen[at] ? carriedRate : 0));
    if (isChosen[at]) costs.forEach((cost, cause) => (causes[cause] = (causes[cause] ?? 0) + cost));
  }
  const costOfStays = (stays: readonly Stay[] = []) =>
    stays.reduce((sum, { tokens, first, last }) => {
      const entering = isChosen[first] ? (calls[first]?.newRate ?? 0) : 0;
      return sum + tokens * (entering + (carriedUpTo[last] ?? 0) - (carriedUpTo[first] ?? 0));
    }, 0);

  const items = new Map<string, ProfileFacts['items'][number]>();
  const costliest = new Map<string, number>();
  for (const { kind, name, tool, entry, seq, stays } of results) {
    const cost = Math.round(costOfStays(stays));
    const hasEntered = isChosen[stays[0]?.first ?? -1];
    if (cost === 0 && !hasEntered) continue;
    const key = `${kind} ${tool} ${name}`;
    const item = items.get(key) ?? { kind, name, tool, entry, seq, cost: 0, uses: 0, tokens: 0 };
    items.set(key, item);
    item.cost += cost;
    item.uses += Number(hasEntered);
    item.tokens += hasEntered ? Math.round(stays.reduce((sum, { tokens }) => sum + tokens, 0)) : 0;
    if (cost <= (costliest.get(key) ?? 0)) continue;
    costliest.set(key, cost);
    Object.assign(item, { entry, seq });
  }
  const found = occurrences.flatMap(({ stays = [], charges = [], ...occurrence }) => {
    const chosen = charges.filter(([call]) => isChosen[call]);
    const cost = Math.round(chosen.reduce((sum, [, each]) => sum + each, costOfStays(stays)));
    return cost > 0 || chosen.length > 0 ? { ...occurrence, cost } : [];
  });
  return { causes, items: [...items.values()], occurrences: found };
}
