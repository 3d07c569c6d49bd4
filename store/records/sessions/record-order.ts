// A copy of a transcript may lack its beginning, its middle or its end, and copies arrive in any order.

interface Timed {
  /** RFC 3339 in UTC, or null where the record has no time. */
  time: string | null;
}

/**
 * `kept` in its own order, with what only `copy` has at the place where `copy` has it. Only records with a
 * time mark that place, since the others repeat. So where there are no times, what is new comes last.
 */
export function mergeOrders<Item extends Timed>(kept: readonly Item[], copy: readonly Item[]): Item[] {
  const positions = new Map(kept.map((item, at) => [item, at]));
  const pieces: Item[][] = [];
  let added: Item[] = [];
  let next = 0;
  for (const item of copy) {
    const position = positions.get(item);
    if (position === undefined) added.push(item);
    else if (item.time !== null && position >= next) {
      pieces.push(byTime(kept.slice(next, position), added), [item]);
      added = [];
      next = position + 1;
    }
  }
  return [...pieces.flat(), ...byTime(kept.slice(next), added)];
}

/** Joins two stretches that share no record. One goes inside the other only where it fits into a pause. */
function byTime<Item extends Timed>(kept: Item[], added: Item[]) {
  const times = added.flatMap(({ time }) => time ?? []);
  const first = times[0];
  const last = times.at(-1);
  const at = first ? kept.findIndex(({ time }) => time !== null && time > first) : -1;
  if (at < 0 || !last) return [...kept, ...added];
  const beginsFirst = at === kept.findIndex(({ time }) => time !== null);
  const fits = beginsFirst || (kept[at]?.time ?? '') >= last;
  return fits ? [...kept.slice(0, at), ...added, ...kept.slice(at)] : [...kept, ...added];
}
