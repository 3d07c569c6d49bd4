interface Linked {
  hash: string;
  parent: string | null;
}

export interface Ancestry<Turn> {
  /** From the turn that was asked about back toward the root. */
  turns: Turn[];
  /** The walk stopped short of a root. */
  incomplete: boolean;
  missing_parent: string | null;
  cycle_detected: boolean;
}

/** Follows parents from `hash`. A missing parent or a cycle ends the walk and is reported. */
export function walkAncestry<Turn extends Linked>(
  hash: string,
  find: (hash: string) => Turn | undefined,
): Ancestry<Turn> {
  const turns = new Map<string, Turn>();
  let next: string | null = hash;
  while (next !== null && !turns.has(next)) {
    const turn = find(next);
    if (!turn) break;
    turns.set(next, turn);
    next = turn.parent;
  }
  const cycle_detected = next !== null && turns.has(next);
  return {
    turns: [...turns.values()],
    incomplete: next !== null,
    missing_parent: cycle_detected ? null : next,
    cycle_detected,
  };
}
