import { occurrences, type Range, type Span } from './rule.js';
import { countBelow } from './views.js';

/** Spans in order, those that overlap made one. It takes the mark of the first and longest. */
export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const last = merged.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else merged.push({ ...span });
  }
  return merged;
}

export function replaceSpans(text: string, merged: readonly Span[]) {
  let result = '';
  let at = 0;
  for (const { start, end, mark } of merged) {
    result += text.slice(at, start) + mark;
    at = end;
  }
  return result + text.slice(at);
}

/** Tells whether a stretch of `text` lies wholly within occurrences of the given strings. */
export function coveredBy(text: string, strings: readonly string[]): (span: Span) => boolean {
  const ranges: Range[] = strings.flatMap((string) => [...occurrences(text, string)]);
  const starts: number[] = [];
  const ends: number[] = [];
  for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
    const lastEnd = ends.at(-1) ?? -1;
    if (start <= lastEnd) ends[ends.length - 1] = Math.max(lastEnd, end);
    else {
      starts.push(start);
      ends.push(end);
    }
  }
  return ({ start, end }) => end <= (ends[countBelow(starts, start + 1) - 1] ?? -1);
}
