// Sync decides about a unit as a whole: one session's folder, one run's, one table's, or else one file.

const FOLDER_UNIT = /^(sessions\/(?!deleted\/)[^/]+\/[^/]+|runs\/[^/]+\/[^/]+\/[^/]+|tables\/[^/]+)\//;

export const unitOf = (path: string) => FOLDER_UNIT.exec(path)?.[1] ?? path;

/** Whether Daybook writes this path and has a rule for combining it. People edit the rest. */
export const isRecord = (path: string) => /^(sessions|runs|tables|engine)\//.test(path);

export const holdsRedactedText = (path: string) => /^(sessions|runs)\//.test(path);

export function groupByUnit<Item extends { path: string }>(items: readonly Item[]) {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(unitOf(item.path));
    if (group) group.push(item);
    else groups.set(unitOf(item.path), [item]);
  }
  return groups;
}
