// Finds text that is written in base64, so that the rules can look inside it.
import { builtInRule, matchAt, type Range } from './rule.js';

/** The length of `PASSWORD=abc123` in base64. A shorter run is found only by what stands before it. */
const SHORTEST = 20;
/** So many characters of a run must decode to text. Keys, hashes and images pass once in 100,000 tries. */
const PROBE = 16;
const SAMPLE = 8;
const RUN = /[\w+/-]*/y;
const RUN_AND_PADDING = /[\w+/-]*={0,2}/y;
/** The break of a wrapped run, with any indentation, line number or sign of a diff. */
const LINE_BREAK = /\r?\n(?:[ \t]{0,12}\d{1,7}[\t→])?[-+]?[ \t]{0,40}/y;
const NARROWEST_LINE = 32;

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const DIGITS = [...[...ALPHABET].entries(), [62, '-'], [63, '_']] as const;
const SEXTETS = new Map<number, number>(DIGITS.map(([value, digit]) => [digit.charCodeAt(0), value]));
const sextetAt = (text: string, at: number) => SEXTETS.get(text.charCodeAt(at)) ?? 0;
const isPrintable = (byte: number) => (byte >= 32 && byte < 127) || byte === 10 || byte === 13 || byte === 9;

const pairAt = (text: string, at: number) =>
  ((text.charCodeAt(at) & 0xff) << 8) | (text.charCodeAt(at + 1) & 0xff);

/** By pair of characters. Bit n is set if, in encoded text, the pair can start at place n of a group of four. */
const PLACES = new Uint8Array(1 << 16);
// Most commands run this as they start. With `for … of`, V8 spends longer optimising it than running it.
SEXTETS.forEach((first, firstCode) => {
  SEXTETS.forEach((second, secondCode) => {
    const bits = (first << 6) | second;
    PLACES[(firstCode << 8) | secondCode] =
      Number(isPrintable(bits >> 4)) |
      (Number(isPrintable((bits >> 2) & 0xff)) << 1) |
      (Number(isPrintable(bits & 0xff)) << 2) |
      (Number(second < 32) << 3);
  });
});

/** The places at which the four characters from `at` can start. */
function placesAt(text: string, at: number) {
  const later = PLACES[pairAt(text, at + 2)]!;
  return PLACES[pairAt(text, at)]! & ((later >> 2) | (later << 2));
}

function decodesToText(text: string, from: number) {
  for (let at = from; at < from + PROBE; at += 4) {
    let bits = 0;
    for (let each = at; each < at + 4; each++) bits = (bits << 6) | sextetAt(text, each);
    if (!isPrintable(bits >> 16) || !isPrintable((bits >> 8) & 255) || !isPrintable(bits & 255)) return false;
  }
  return true;
}

/** Where the first whole group of four stands. A path or a prefix may be joined to the front of a run. */
function startOfGroups(text: string, start: number, end: number) {
  if (decodesToText(text, start)) return start;
  for (let at = end - PROBE; at > end - PROBE - 4; at--)
    if (decodesToText(text, at)) return start + ((at - start) % 4);
  return undefined;
}

/**
 * The first run of encoded text from `from`, if it may start before `limit`. Every transcript passes through
 * here, so it looks only at samples, which lie close enough for each run to hold one.
 */
export function nextEncoded(text: string, from: number, limit: number) {
  const last = Math.min(text.length - SAMPLE, limit + SHORTEST);
  for (let at = from; at <= last; at += SHORTEST - SAMPLE) {
    const places = placesAt(text, at);
    if (places === 0 || (places & placesAt(text, at + 4)) === 0) continue;
    let start = at;
    while (start > from && SEXTETS.has(text.charCodeAt(start - 1))) start--;
    const end = at + (matchAt(RUN, text, at)?.length ?? 0);
    const groups = end - start >= SHORTEST ? startOfGroups(text, start, end) : undefined;
    if (groups !== undefined) return { start, groups };
    at = Math.max(at, end - SAMPLE);
  }
  return undefined;
}

/** Each line of a run that was wrapped at a fixed width. */
function linesOfRun(text: string, start: number) {
  const lines = [matchAt(RUN_AND_PADDING, text, start) ?? ''];
  let end = start + (lines[0]?.length ?? 0);
  for (;;) {
    const last = lines.at(-1) ?? '';
    const lineBreak = last.length >= NARROWEST_LINE && !last.endsWith('=') && matchAt(LINE_BREAK, text, end);
    const line = lineBreak && matchAt(RUN_AND_PADDING, text, end + lineBreak.length);
    if (!lineBreak || !line) break;
    const after = end + lineBreak.length + line.length;
    const goesOn = /^(?:$|[\r\n"'])/.test(text.charAt(after)) && isText(decode(lines.slice(-1).concat(line)));
    if (!goesOn) break;
    lines.push(line);
    end = after;
  }
  return { lines, end };
}

const decode = (lines: string[]) => Buffer.from(lines.join(''), 'base64').toString();
const isText = (decoded: string) => !/[^\P{Cc}\t\r\n]|\uFFFD./u.test(decoded.slice(4));

/** Each run of base64 that holds text, with that text. */
export function* encodedTexts(text: string): Iterable<{ range: Range; decoded: string }> {
  for (let run = nextEncoded(text, 0, Infinity); run;) {
    const { lines, end } = linesOfRun(text, run.groups);
    yield { range: [run.start, end], decoded: decode(lines) };
    run = nextEncoded(text, end, Infinity);
  }
}

/** The scanner applies it, since it must try all the other rules on the decoded text. */
export const base64Rule = builtInRule('encoded-secret', {
  definition: 'base64, also URL-safe or wrapped, of a text in which another rule finds something',
  hints: { texts: [] },
  find: () => [],
});
