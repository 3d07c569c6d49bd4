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
