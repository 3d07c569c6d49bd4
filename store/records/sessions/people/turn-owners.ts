// Whose each turn is. Transcripts name no person, so a turn is its filer's: the one whose copy held it first.
import type { SessionMeta } from '../meta.js';

type Owners = Pick<SessionMeta, 'user' | 'continued_by'>;

/** A copy of a session in the ledger, with the ids of its turns in order. */
export interface FiledCopy {
  meta: SessionMeta;
  turns: readonly string[];
}

/** The person of each turn, by its id. */
export function ownersOfTurns({ user, continued_by = [] }: Owners, turns: readonly string[]) {
  const takeovers = new Map(continued_by.map((each) => [each.turn, each.user]));
  let current = user;
  return new Map(turns.map((turn) => [turn, (current = takeovers.get(turn) ?? current)]));
}

/** `continued_by` for a session of `user`. The turns that no copy holds are the `newcomer`'s. */
export function takeoversOf(
  user: string,
  turns: readonly string[],
  copies: readonly FiledCopy[],
  newcomer = user,
) {
  // Whoever continues a session also files the turns before their own, so the shorter copy is nearer the author.
  const owners = copies
    .toSorted((a, b) => a.turns.length - b.turns.length)
    .map((copy) => ownersOfTurns(copy.meta, copy.turns));
  const takeovers = turns
    .map((turn) => ({ turn, user: owners.find((each) => each.has(turn))?.get(turn) ?? newcomer }))
    .filter((each, at, all) => each.user !== (all[at - 1]?.user ?? user));
  return takeovers.length ? takeovers : undefined;
}
