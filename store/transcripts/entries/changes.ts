import { diffArrays } from 'diff';
import type { FileChange } from '../types.js';

// Beyond this many moved lines a diff takes too long, and the whole text counts as replaced.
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
  const pieces: string[][] = [];
  let from = 0;
  let to = 0;
  for (const line of keptLines(before, after)) {
    const was = before.indexOf(line, from);
    const is = after.indexOf(line, to);
    pieces.push(marked('-', before.slice(from, was)), marked('+', after.slice(to, is)), [` ${line}`]);
    from = was + 1;
    to = is + 1;
  }
  return [...pieces, marked('-', before.slice(from)), marked('+', after.slice(to))].flat();
}

// A line that only one side holds cannot be kept, and leaving those out saves most of the comparison.
function keptLines(before: string[], after: string[]) {
  const inBefore = new Set(before);
  const inAfter = new Set(after);
  const shared = before.filter((line) => inAfter.has(line));
  if (shared.length === 0) return [];
  const parts = diffArrays(
    shared,
    after.filter((line) => inBefore.has(line)),
    { maxEditLength: MOST_EDITS },
  );
  return parts?.flatMap(({ added, removed, value }) => (added || removed ? [] : value)) ?? [];
}

/** A change from one file's unified diff. */
export function changeFromDiff(path: string, diff: string): FileChange {
  const lines = linesOf(diff);
  const firstHunk = lines.findIndex((line) => line.startsWith('@@'));
  const body =
    firstHunk === -1 ? lines.filter((line) => !/^(\+\+\+|---) /.test(line)) : lines.slice(firstHunk);
  return changeFromLines(
    path,
    body.filter((line) => /^[-+ @]/.test(line)),
  );
}

/** The changes of an `apply_patch` envelope, which does not say how long a deleted file was. */
export function changesFromPatch(patch: string): FileChange[] {
  const files: { path: string; lines: string[] }[] = [];
  for (const line of linesOf(patch)) {
    const [, action, path = ''] =
      /^\*\*\* ((?:Add|Update|Delete) File|Move to|End Patch):? ?(.*)/.exec(line) ?? [];
    const file = files.at(-1);
    if (action === 'End Patch') break;
    if (action === 'Move to' && file) file.path = path.trim();
    else if (action) files.push({ path: path.trim(), lines: [] });
    else if (/^[-+ @]/.test(line)) file?.lines.push(line);
  }
  return files.map(({ path, lines }) => changeFromLines(path, lines));
}

/** Several edits of one file as one change. */
export const joinedChange = (path: string, edits: FileChange[]) =>
  changeFromLines(
    path,
    edits.flatMap(({ diff = '' }, index) => (index === 0 ? linesOf(diff) : ['@@', ...linesOf(diff)])),
  );
