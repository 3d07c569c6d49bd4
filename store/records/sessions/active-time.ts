/** A longer silence is a pause, and none of it counts as work. */
const LONGEST_WAIT_MS = 5 * 60_000;

/**
 * Divides a session's active time among its items: each gets the whole seconds from it to the next. `otherTimes` are
 * further moments at which something happened, such as answers.
 */
export function activeSecondsAfter<Item extends { time: number }>(
  items: readonly Item[],
  otherTimes: number[],
) {
  const moments = [
    ...items.map((item) => ({ time: item.time, item })),
    ...otherTimes.map((time) => ({ time, item: undefined })),
  ].sort((a, b) => a.time - b.time);
  const seconds = new Map<Item, number>();
  let current: Item | undefined;
  let activeMs = 0;
  for (const [at, { time, item }] of moments.entries()) {
    current = item ?? current;
    const wait = (moments[at + 1]?.time ?? Infinity) - time;
    if (!current || wait > LONGEST_WAIT_MS) continue;
    // Rounding the running total keeps the errors of many short waits from adding up.
    const gained = Math.round((activeMs + wait) / 1000) - Math.round(activeMs / 1000);
    seconds.set(current, (seconds.get(current) ?? 0) + gained);
    activeMs += wait;
  }
  return seconds;
}
