import { distance } from 'fastest-levenshtein';

/** The candidate that a mistyped word most likely meant, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < least) {
      best = candidate;
      least = edits;
    }
  }
  return best;
}

/** `Did you mean "x"? `, ready to stand before further advice, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>) {
  const meant = nearest(word, candidates);
  return meant === undefined ? '' : `Did you mean "${meant}"? `;
}
