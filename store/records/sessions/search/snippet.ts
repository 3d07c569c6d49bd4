import { clip, oneLine } from '../../../base/text/clip.js';

const BEFORE = 50;
const LENGTH = 180;

/** Lower case without accents, and of the same length, so that positions carry over. */
const fold = (text: string) =>
  text.replace(/[A-Z]+|[^\0-\x7f]/g, (part) => {
    const plain = part.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
    return plain.length === part.length ? plain : part;
  });

/** The text around the whole query, or else around the first of its terms or words that appears. */
export function snippetOf(text: string, terms: readonly string[]): string {
  const line = oneLine(text).normalize('NFC');
  const folded = fold(line);
  const needles = [
    terms.join(' '),
    ...terms,
    ...terms.flatMap((term) => term.match(/[\p{L}\p{N}]+/gu) ?? []),
  ];
  const at =
    needles.map((needle) => folded.indexOf(fold(needle.normalize('NFC')))).find((index) => index >= 0) ?? 0;
  if (at <= BEFORE) return clip(line, LENGTH);
  const space = line.indexOf(' ', at - BEFORE);
  const rest = line.slice(space >= 0 && space < at ? space + 1 : at - BEFORE);
  return clip(`…${rest.replace(/^[\udc00-\udfff]/, '')}`, LENGTH);
}
