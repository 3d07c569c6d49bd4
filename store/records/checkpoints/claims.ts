// Which of the lines that were known before a commit was remade are the lines that it adds now.
import { diffArrays } from 'diff';
import type { Checkpoint } from './checkpoint.js';
import { type AddedLine, authoredLines } from './lines.js';

const LONGEST_SEARCH = 2000;
const MOST_ROUNDS = 20;

/** Work counts as found again when this share of its lines is. Review changes some before a squash. */
export const ENOUGH = 0.6;

/** `isWeak` yields to any other line that fits as well. */
type Known = AddedLine & { isWeak?: boolean };
type Match<Line> = { at: number; known: Line };

/**
 * For each added line, the line of one of the lists that it is, if any. No line is used twice. Longer runs go
 * first, so that a brace stays with the lines around it.
 */
export function claimLines<Line extends Known>(
  added: readonly AddedLine[],
  lists: readonly (readonly Line[])[],
) {
  const claims = added.map((): Line | undefined => undefined);
  const used = new Set<Line>();
  const isInPlace = ([first]: Match<Line>[]) => Number(first && added[first.at]?.line === first.known.line);
  const isWeak = ([first]: Match<Line>[]) => Number(first?.known.isWeak ?? false);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const free = added.flatMap(({ hash }, at) => (claims[at] ? [] : { hash, at }));
    const runs = lists
      .flatMap((list) =>
        commonRuns(
          free,
          list.filter((line) => !used.has(line)),
        ),
      )
      .sort((a, b) => b.length - a.length || isInPlace(b) - isInPlace(a) || isWeak(a) - isWeak(b));
    if (runs.length === 0) break;
    for (const run of runs) {
      if (run.some(({ at }) => claims[at])) continue;
      for (const { at, known } of run) used.add((claims[at] = known));
    }
  }
  return claims;
}

function commonRuns<Line extends Known>(
  free: readonly { hash: string; at: number }[],
  list: readonly Line[],
) {
  const hashesOf = (lines: readonly { hash: string }[]) => lines.map(({ hash }) => hash);
  const freeHashes = new Set(hashesOf(free));
  const known = list.filter(({ hash }) => freeHashes.has(hash));
  const knownHashes = new Set(hashesOf(known));
  const wanted = free.filter(({ hash }) => knownHashes.has(hash));
  const changes = diffArrays(hashesOf(known), hashesOf(wanted), { maxEditLength: LONGEST_SEARCH });
  if (!changes) return oneByOne(wanted, known);
  const runs: Match<Line>[][] = [];
  let inKnown = 0;
  let inWanted = 0;
  for (const { added, removed, count } of changes) {
    if (!added && !removed) {
      const lines = known.slice(inKnown, inKnown + count);
      runs.push(lines.map((line, step) => ({ at: wanted[inWanted + step]?.at ?? 0, known: line })));
    }
    if (!added) inKnown += count;
    if (!removed) inWanted += count;
  }
  return runs;
}

/** Where the order has changed too much to follow, lines of the same text pair off as they come. */
function oneByOne<Line extends Known>(
  wanted: readonly { hash: string; at: number }[],
  known: readonly Line[],
) {
  const waiting = new Map<string, Line[]>(known.map(({ hash }) => [hash, []]));
  for (const line of known.toReversed()) waiting.get(line.hash)?.push(line);
  return wanted.flatMap(({ hash, at }) => {
    const line = waiting.get(hash)?.pop();
    return line ? [[{ at, known: line }]] : [];
  });
}

interface AddedTo {
  path: string;
  added: readonly AddedLine[];
}

/** The lines of `earlier` files that may be in `file` now: its own, and those of a file that it is under a new name. */
export function linesFor<Line extends AddedLine>(
  file: AddedTo,
  paths: ReadonlySet<string>,
  earlier: readonly { path: string; added: readonly Line[] }[],
) {
  const hashes = new Set(file.added.map(({ hash }) => hash));
  const isRenamed = ({ path, added }: AddedTo) =>
    !paths.has(path) && added.filter(({ hash }) => hashes.has(hash)).length >= ENOUGH * added.length;
  return earlier.filter((each) => each.path === file.path || isRenamed(each)).map(({ added }) => added);
}

/** For each file of a commit and each line that it adds: the line of a checkpoint that knows its author, if any. */
export function claimsOn(files: readonly AddedTo[], checkpoints: readonly Checkpoint[]) {
  const known = checkpoints.flatMap((checkpoint) =>
    checkpoint.files.map((file) => ({
      path: file.path,
      added: authoredLines(file, checkpoint)
        .filter(({ author }) => author !== 'unknown')
        .map((line) => ({ ...line, checkpoint, isWeak: line.author === 'human' })),
    })),
  );
  const paths = new Set(files.map(({ path }) => path));
  return files.map((file) => claimLines(file.added, linesFor(file, paths, known)));
}
