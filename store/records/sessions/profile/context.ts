// Follows what one conversation's context holds. Its size at each call is measured, and only the division of its
// growth among the entries that came in between is estimated, from their lengths.
import type { ShortEntry } from '../short-entries.js';
import type { Usage } from '../usage.js';
import type { Cause, Stay } from './types.js';

const CHARACTERS_A_TOKEN = 3.5;
const TOKENS_AN_IMAGE = 1500;
/** What wraps each message. */
const TOKENS_AN_ENTRY = 20;
/** Even dense text has no more tokens than this many times the estimate. The rest of a growth is in no entry. */
const MOST_UNDERESTIMATE = 2.5;

/** A part of the context. `stays` grows by one each time some of its tokens leave. */
export interface Piece {
  cause: Cause;
  entry?: ShortEntry;
  /** Those that are still there. */
  tokens: number;
  first: number;
  stays: Stay[];
}

/** What happened between two calls of a conversation. */
export interface Step {
  call: Usage;
  /** The call's position among those of the session. */
  position: number;
  /** The entries since the call before, beginning with what that one wrote. */
  entries: ShortEntry[];
  /** The person went back to an earlier turn. */
  isRewound: boolean;
}

export const contextSizeOf = ({ input, cache_read, cache_creation }: Usage) =>
  input + cache_read + cache_creation;

export const tokensIn = (pieces: readonly Piece[]) => pieces.reduce((sum, { tokens }) => sum + tokens, 0);

export class Context {
  /** Every piece that was ever there, in order. */
  readonly history: Piece[] = [];
  #pieces: Piece[] = [];
  #previous: Step | undefined;

  /** `opening` is the cause of what the first call holds besides its entries. */
  constructor(private readonly opening: Cause) {}

  /** Moves on to a call. `unchanged` is the length of the context's beginning that the call before had too. */
  advance(step: Step) {
    const size = contextSizeOf(step.call);
    const compaction = step.entries.findLastIndex(({ kind }) => kind === 'compaction');
    const arriving = this.#estimate(step.entries.slice(Math.max(0, compaction)), step);
    const before = tokensIn(this.#pieces);
    let unchanged = before;
    if (compaction >= 0) {
      const base = tokensIn(this.#pieces.filter(({ cause }) => cause === 'base'));
      unchanged = this.#remove(before - Math.min(base, size), this.#pieces.toReversed());
    } else if (size < before || step.isRewound) {
      const excess = before + Math.min(tokensIn(arriving), size) - size;
      unchanged = this.#remove(excess, step.isRewound ? this.#pieces.toReversed() : this.#inOrderOfLeaving());
    }
    const carried = this.#pieces;
    const added = this.#fit(arriving, size - tokensIn(carried), step.position);
    this.#pieces = [...carried, ...added];
    this.history.push(...added);
    this.#previous = step;
    return { carried, added, unchanged, isCompacted: compaction >= 0 };
  }

  end() {
    this.#remove(Infinity, this.#pieces);
  }

  #estimate(entries: readonly ShortEntry[], { call, position }: Step): Piece[] {
    const pieces = entries.flatMap((entry) => {
      const pieceOf = (cause: Cause, characters: number, images = 0): Piece => {
        const tokens = characters / CHARACTERS_A_TOKEN + images * TOKENS_AN_IMAGE + TOKENS_AN_ENTRY;
        return { cause, entry, tokens, first: position, stays: [] };
      };
      const { type, size, output_size = 0, images } = entry;
      if (type !== 'tool') return pieceOf(causeOf(entry), size, images);
      return [pieceOf('replies', size), pieceOf('tool_results', output_size, images)];
    });
    // Within a turn a model is sent its own reasoning again, which a transcript may not show but its count does.
    const earlier = this.#previous?.call;
    const isSameTurn = earlier?.turn === call.turn && entries[0]?.kind !== 'compaction';
    const unseen =
      (isSameTurn ? (earlier?.output ?? 0) : 0) - tokensIn(pieces.filter(({ cause }) => cause === 'replies'));
    return unseen > 0
      ? [{ cause: 'replies', tokens: unseen, first: position, stays: [] }, ...pieces]
      : pieces;
  }

  /** Scales the estimates to the measured growth. */
  #fit(pieces: Piece[], growth: number, first: number): Piece[] {
    const isFirst = !this.#previous;
    const scale = Math.min(growth / (tokensIn(pieces) || 1), isFirst ? 1 : MOST_UNDERESTIMATE);
    for (const piece of pieces) piece.tokens *= scale;
    const rest: Piece = {
      cause: isFirst ? this.opening : 'other',
      tokens: growth - tokensIn(pieces),
      first,
      stays: [],
    };
    return (isFirst ? [rest, ...pieces] : [...pieces, rest]).filter(({ tokens }) => tokens >= 0.001);
  }

  /** Short of compacting, agents drop the reasoning of earlier turns, and then the oldest results. */
  #inOrderOfLeaving() {
    const rank = ({ cause, entry }: Piece) =>
      cause === 'replies' && (entry?.type ?? 'thinking') === 'thinking'
        ? 0
        : cause === 'tool_results'
          ? 1
          : cause === 'base'
            ? 3
            : 2;
    return this.#pieces.toSorted((a, b) => rank(a) - rank(b));
  }

  /** Takes tokens from the candidates in their order. Returns how many tokens come before the first that changed. */
  #remove(tokens: number, candidates: readonly Piece[]) {
    const changed = new Set<Piece>();
    let left = tokens;
    for (const piece of candidates) {
      if (left < 0.001) break;
      const taken = Math.min(left, piece.tokens);
      piece.stays.push({ tokens: taken, first: piece.first, last: this.#previous?.position ?? piece.first });
      piece.tokens -= taken;
      left -= taken;
      changed.add(piece);
    }
    const firstChanged = this.#pieces.findIndex((piece) => changed.has(piece));
    const unchanged = tokensIn(firstChanged < 0 ? this.#pieces : this.#pieces.slice(0, firstChanged));
    this.#pieces = this.#pieces.filter((piece) => piece.tokens > 0);
    return unchanged;
  }
}

/** The summary that a compaction leaves is the agent's own writing. */
function causeOf({ type, kind }: ShortEntry): Cause {
  if (type === 'user' || kind === 'task' || kind === 'command') return 'prompts';
  return type !== 'system' || kind === 'compaction' ? 'replies' : 'other';
}
