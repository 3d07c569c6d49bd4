import type { Span } from './rule.js';

/** A text as it reads once something is decoded or left out, and the way back to the original. */
export interface View {
  text: string;
  /** Where a stretch of `text` starts in the original. */
  startOf: (start: number) => number;
  /** Where a stretch of `text` ends in the original. */
  endOf: (end: number) => number;
}

/* eslint-disable no-control-regex */
const TERMINAL_CODE =
  /(?:\x1b\[|\x9b)[0-?]{0,64}[ -/]{0,4}[@-~]|\x1b\][^\x07\x1b]{0,2048}(?:\x07|\x1b\\)|\x1b[()][0-9A-Z]/g;
/* eslint-enable no-control-regex */
const ESCAPE = /\\(?:u[0-9a-fA-F]{4}|x1[bB]|033|e(?=\[)|["'\\/bfnrt])/g;
const ESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

function unescape(escape: string) {
  const letter = escape.charAt(1);
  if (letter === 'u') return String.fromCharCode(parseInt(escape.slice(2), 16));
  return 'x0e'.includes(letter) ? '\x1b' : (ESCAPED[letter] ?? letter);
}

/** How many of the rising `numbers` are below `limit`. */
export function countBelow(numbers: readonly number[], limit: number) {
  let low = 0;
  let high = numbers.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((numbers[middle] ?? 0) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `text` has `width` characters for each match in `original`. The way back is worked out only if it is asked for. */
function rewritten(original: string, text: string, pattern: RegExp, width: 0 | 1): View {
  let map: { places: number[]; shifts: number[] } | undefined;
  const shiftBefore = (limit: number) => {
    if (!map) {
      map = { places: [], shifts: [0] };
      let shift = 0;
      for (const match of original.matchAll(pattern)) {
        map.places.push(match.index - shift);
        map.shifts.push((shift += match[0].length - width));
      }
    }
    return map.shifts[countBelow(map.places, limit)] ?? 0;
  };
  return {
    text,
    startOf: (start) => start + shiftBefore(start + 1 - width),
    endOf: (end) => end + shiftBefore(end),
  };
}

export const hasTerminalCodes = (text: string) => text.includes('\x1b') || text.includes('\x9b');

export const withoutTerminalCodes = (text: string) =>
  rewritten(text, text.replace(TERMINAL_CODE, ''), TERMINAL_CODE, 0);

/** The same length as `text`, so that a colour code parts two words instead of joining them. */
export const withBlankedTerminalCodes = (text: string) =>
  text.replace(TERMINAL_CODE, (code) => ' '.repeat(code.length));

/** Text that quotes a string of some programming language, with one level of backslashes undone. */
export const withoutEscapes = (text: string) => rewritten(text, text.replace(ESCAPE, unescape), ESCAPE, 1);

/** What stands between the quotes of a JSON string. */
export const jsonStringView = (inner: string) =>
  rewritten(inner, inner.includes('\\') ? (JSON.parse(`"${inner}"`) as string) : inner, ESCAPE, 1);

export const spansBehind = (view: View, spans: readonly Span[]) =>
  spans.map((span) => ({ ...span, start: view.startOf(span.start), end: view.endOf(span.end) }));
