import type { Observed } from './meta.js';

/** All that several recordings of a session saw. A later one repeats or extends an earlier, so counts are not added. */
export function combineObserved(all: readonly (Observed | undefined)[]): Observed | undefined {
  const files = new Map<string, Observed['files'][number]>();
  for (const { path, added, removed } of all.flatMap((each) => each?.files ?? [])) {
    const known = files.get(path) ?? { added, removed };
    files.set(path, { path, added: Math.max(added, known.added), removed: Math.max(removed, known.removed) });
  }
  const branches = inTimeOrder(all.flatMap((each) => each?.branches ?? [])).filter(
    ({ branch }, at, sorted) => branch !== sorted[at - 1]?.branch,
  );
  if (branches.length + files.size === 0) return undefined;
  return { branches, files: [...files.values()].sort((a, b) => (a.path < b.path ? -1 : 1)) };
}

export const inTimeOrder = (branches: Observed['branches']) =>
  branches.toSorted((a, b) => (a.from + a.branch < b.from + b.branch ? -1 : 1));
