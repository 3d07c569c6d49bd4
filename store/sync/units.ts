// Sync decides about a unit as a whole: one session's folder, one run's, one table's, one conversation's, or else one file.

const FOLDER_UNIT =
  /^(sessions\/(?!deleted\/)[^/]+\/[^/]+|runs\/[^/]+\/[^/]+\/[^/]+|(?:tables|conversations)\/[^/]+)\//;

export const unitOf = (path: string) => FOLDER_UNIT.exec(path)?.[1] ?? path;

export const unitsOf = (items: readonly { path: string }[]) => new Set(items.map(({ path }) => unitOf(path)));

/** Whether Daybook writes this path and has a rule for combining it. People edit the rest. */
export const isRecord = (path: string) =>
  /^(sessions|checkpoints|runs|tables|conversations|engine)\//.test(path);

export const holdsRedactedText = (path: string) => /^(sessions|checkpoints|runs|conversations)\//.test(path);

/** The folders that hold a path, outermost first, and then the path itself. */
export const lineageOf = (path: string) =>
  path.split('/').map((_, at, names) => names.slice(0, at + 1).join('/'));

/** The one among `units` that is or holds `path`. */
export const enclosing = (units: { has(unit: string): boolean }, path: string) =>
  lineageOf(path).find((unit) => units.has(unit));

/** The items by the one among `units` that holds each. Items in none are left out. */
export function groupWithin<Item extends { path: string }>(
  units: ReadonlySet<string>,
  items: readonly Item[],
) {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const unit = enclosing(units, item.path);
    if (unit !== undefined && !groups.get(unit)?.push(item)) groups.set(unit, [item]);
  }
  return groups;
}
