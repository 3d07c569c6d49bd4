// A checkpoint knows its lines by their content, so that it still fits after a rebase has moved them.
import { hash } from 'node:crypto';
import type { AttributedFile, Checkpoint, TurnReference } from './checkpoint.js';

export interface AddedLine {
  line: number;
  hash: string;
}

/** `turn` is a position in a checkpoint's `turns`, or null. */
type OwnedLine = AddedLine & { turn: number | null; unknown?: boolean };

/** `by` is the turn of an agent's line. */
export type AuthoredLine = OwnedLine & { author: 'agent' | 'human' | 'unknown'; by?: TurnReference };

/** Short enough to tell nothing of a line to somebody who lacks the code, and long enough within one file. */
export const hashLine = (text: string) => hash('sha256', text.trim()).slice(0, 6);

export function asRuns(lines: readonly OwnedLine[]): AttributedFile['runs'] {
  const runs: AttributedFile['runs'] = [];
  lines.forEach(({ line, hash, turn, unknown = false }, at) => {
    const last = runs.at(-1);
    const isAlike = last?.turn === turn && (last.unknown ?? false) === unknown;
    if (isAlike && lines[at - 1]?.line === line - 1) last.hashes += ` ${hash}`;
    else runs.push({ line, turn, hashes: hash, ...(unknown && { unknown }) });
  });
  return runs;
}

export const linesOf = ({ runs }: AttributedFile): OwnedLine[] =>
  runs.flatMap(({ line, turn, hashes, unknown }) =>
    hashes.split(' ').map((hash, at) => ({ line: line + at, hash, turn, unknown })),
  );

type Context = Pick<Checkpoint, 'turns' | 'attribution'>;

export const authoredLines = (file: AttributedFile, { turns, attribution }: Context) =>
  linesOf(file).map((line): AuthoredLine => {
    const by = turns[line.turn ?? -1];
    const isPerson = line.turn === null && !line.unknown && attribution === 'snapshots';
    return { ...line, by, author: by ? 'agent' : isPerson ? 'human' : 'unknown' };
  });

/** `unknown_lines` are among `other_lines`. */
export function countLines(checkpoint: Context & Pick<Checkpoint, 'files'>) {
  const lines = checkpoint.files.flatMap((file) => authoredLines(file, checkpoint));
  const count = (wanted: string) => lines.filter(({ author }) => author === wanted).length;
  return {
    agent_lines: count('agent'),
    other_lines: lines.length - count('agent'),
    unknown_lines: count('unknown'),
  };
}
