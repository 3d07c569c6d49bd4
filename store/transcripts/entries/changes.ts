import { diffArrays } from 'diff';
import type { FileChange } from '../types.js';

// Beyond this many changed lines a diff takes too long, and the whole middle counts as replaced.
const MOST_EDITS = 2000;

const linesOf = (text: string) => (text ? text.replace(/\r?\n$/, '').split(/\r?\n/) : []);

const marked = (mark: string, lines: string[]) => lines.map((line) => mark + line);

/** A change from lines that begin with `+`, `-`, a space or `@@`. */
export function changeFromLines(path: string, lines: string[]): FileChange {
  const count = (mark: string) => lines.reduce((sum, line) => sum + Number(line.startsWith(mark)), 0);
  return { path, added: count('+'), removed: count('-'), diff: lines.join('\n') };
}

export function changeFromTexts(path: string, before: string, after: string): FileChange {
  return changeFromLines(path, diffLines(linesOf(before), linesOf(after)));
}

function diffLines(before: string[], after: string[]) {
  const parts =
    before.length && after.length ? diffArrays(before, after, { maxEditLength: MOST_EDITS }) : undefined;
  if (!parts) return marked('-', before).concat(marked('+', after));
  return parts.flatMap(({ added, removed, value }) => marked(added ? '+' : removed ? '-' : ' ', value));
}
