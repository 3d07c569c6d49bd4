import { SHORT_ESCAPES } from './literals.js';

const hex = (character: string, width: number) =>
  (character.codePointAt(0) ?? 0).toString(16).padStart(width, '0');

const UNPRINTABLE = String.raw`[^\p{L}\p{M}\p{N}\p{P}\p{S} ]`;
const LETTERS = new Map([...SHORT_ESCAPES].map(([letter, character]) => [character, letter]));

/** Go's `%q`. */
export function quote(text: string, mark: '"' | "'", asciiOnly: boolean) {
  const escaped = text.replace(
    new RegExp(`[\\\\${mark}]|${asciiOnly ? '[^ -~]' : UNPRINTABLE}`, 'gu'),
    (character) => {
      const letter = character === mark ? mark : LETTERS.get(character);
      if (letter) return `\\${letter}`;
      if (character < '\x80') return `\\x${hex(character, 2)}`;
      return character.length === 1 ? `\\u${hex(character, 4)}` : `\\U${hex(character, 8)}`;
    },
  );
  return mark + escaped + mark;
}

const ENTITIES: Record<string, string> = {
  '"': '&#34;',
  "'": '&#39;',
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
};

export const escapeHtml = (text: string) =>
  text.replace(/["'&<>\0]/g, (character) => ENTITIES[character] ?? '\uFFFD');

const UNSAFE_IN_JS = new RegExp(`[\\\\'"<>&=]|(?!\\x7f)${UNPRINTABLE}`, 'gu');

export const escapeJs = (text: string) =>
  text.replace(UNSAFE_IN_JS, (character) =>
    '\\\'"'.includes(character) ? `\\${character}` : `\\u${hex(character, 4).toUpperCase()}`,
  );

export const escapeQuery = (text: string) =>
  encodeURIComponent(text.toWellFormed())
    .replace(/[!'()*]/g, (character) => `%${hex(character, 2).toUpperCase()}`)
    .replaceAll('%20', '+');

export const quoteJson = (text: string) =>
  JSON.stringify(text.toWellFormed()).replace(/[<>&\u2028\u2029]/g, (character) => `\\u${hex(character, 4)}`);
