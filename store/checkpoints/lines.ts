// A checkpoint knows its lines by their content, so that it still fits after a rebase has moved them.
import { hash } from 'node:crypto';
import { diffArrays } from 'diff';
import type { AttributedFile, Checkpoint } from './checkpoint.js';

export interface AddedLine {
  line: number;
  hash: string;
}

/** `turn` is a position in a checkpoint's `turns`, or null. */
export type OwnedLine = AddedLine & { turn: number | null };

const LONGEST_SEARCH = 2000;

/** Short enough to tell nothing of a line to somebody who lacks the code, and long enough within one file. */
export const hashLine = (text: string) => hash('sha256', text.trim()).slice(0, 6);

export function asRuns(lines: readonly OwnedLine[]): AttributedFile['runs'] {
  const runs: AttributedFile['runs'] = [];
  lines.forEach(({ line, hash, turn }, at) => {
    const last = runs.at(-1);
    if (last?.turn === turn && lines[at - 1]?.line === line - 1) last.hashes += ` ${hash}`;
    else runs.push({ line, turn, hashes: hash });
  });
  return runs;
}

export const linesOf = ({ runs }: AttributedFile): OwnedLine[] =>
  runs.flatMap(({ line, turn, hashes }) =>
    hashes.split(' ').map((hash, at) => ({ line: line + at, hash, turn })),
  );

export function countLines(files: Checkpoint['files']) {
  const lines = files.flatMap(linesOf);
  const agent_lines = lines.filter(({ turn }) => turn !== null).length;
  return { agent_lines, other_lines: lines.length - agent_lines };
}

/** For each line that a commit adds to a file, the checkpoint's line that it is, if any. */
export function align(
  added: readonly AddedLine[],
  { files }: Checkpoint,
  path: string,
): (OwnedLine | undefined)[] {
  const file = files.find((each) => each.path === path);
  const known = file ? linesOf(file) : [];
  const [before, after] = [known.map(({ hash }) => hash), added.map(({ hash }) => hash)];
  const changes = diffArrays(before, after, { maxEditLength: LONGEST_SEARCH });
  if (!changes) {
    const byHash = new Map(known.map((line) => [line.hash, line]));
    return after.map((hash) => byHash.get(hash));
  }
  let at = 0;
  return changes.flatMap(({ added, removed, count }) => {
    if (added) return Array<undefined>(count).fill(undefined);
    at += count;
    return removed ? [] : known.slice(at - count, at);
  });
}
