// SQLite splits text at spaces and punctuation. These give it what it cannot find by itself.

const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Script=Thai}ー]/gu;
const WORD_START = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;
const NOT_ASCII = /[^\0-\x7f]/;

/** Scripts without spaces are indexed a character at a time, and found as phrases. */
export const spaced = (text: string) =>
  NOT_ASCII.test(text) ? text.normalize('NFKC').replace(UNSPACED, ' $& ') : text;

/** The words inside camelCase identifiers. */
export const wordsInIdentifiers = (text: string) =>
  (text.match(/\b[A-Za-z\d]{0,60}(?:[a-z\d][A-Z]|[A-Z]{2}[a-z])[A-Za-z\d]{0,60}/g) ?? [])
    .join(' ')
    .replace(WORD_START, ' ');

const hasWord = (term: string) => /[\p{L}\p{N}]/u.test(term);

/** Every term must be found. Double quotes keep words together; nothing else is syntax. */
export function readQuery(query: string) {
  const terms = [...query.matchAll(/(?<!\S)"([^"]+)"(?!\S)|\S+/g)].map(([all, quoted]) => ({
    text: quoted ?? all,
    isExact: quoted !== undefined,
  }));
  const texts = terms.map(({ text }) => text);
  const words = terms.filter(({ text }) => hasWord(text));
  const phrase = (text: string) => `"${spaced(text).replaceAll('"', ' ')}"`;
  return {
    terms: texts,
    /** For FTS5; empty when the query is all punctuation. */
    wholeWords: words.map(({ text }) => phrase(text)).join(' '),
    /** The same, where a term may also be the start of a longer word. */
    beginnings: words
      .map(({ text, isExact }) => phrase(text) + (!isExact && /[\p{L}\p{N}]{2}$/u.test(text) ? '*' : ''))
      .join(' '),
    /** The terms that FTS5 cannot see, such as `=>`. */
    symbols: texts.filter((text) => !hasWord(text)),
    /** FTS5 ignores punctuation, so where a query has any, a passage with exactly this goes first. */
    asTyped: /[^\p{L}\p{N}\s]/u.test(texts.join('')) ? texts.join(' ') : '',
  };
}

export type Query = ReturnType<typeof readQuery>;
