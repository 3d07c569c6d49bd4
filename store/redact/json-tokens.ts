import type { JsonPath } from './types.js';

export interface TokenVisitor {
  /** `start` and `end` leave out the quotes. */
  key(start: number, end: number): void;
  string(start: number, end: number, path: JsonPath): void;
  number(start: number, end: number): void;
  /** An object or array starts or ends. */
  bracket(bracket: string): void;
}

const NUMBER = /[-+.\deE]+/y;

function closingQuote(json: string, from: number) {
  for (let at = json.indexOf('"', from); at >= 0; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}

/**
 * Walks the text of valid JSON. Unlike a walk over its parsed value, this meets both values of a repeated
 * key, tells where each one stands, and needs no stack however deep the nesting is.
 */
export function visitTokens(json: string, visitor: TokenVisitor) {
  const path: (string | number)[] = [];
  let keyIsNext = false;
  for (let at = 0; at < json.length; at++) {
    const character = json.charAt(at);
    if (character === '"') {
      const start = at + 1;
      at = closingQuote(json, start);
      if (keyIsNext) {
        visitor.key(start, at);
        const key = json.slice(start, at);
        path[path.length - 1] = key.includes('\\') ? (JSON.parse(`"${key}"`) as string) : key;
        keyIsNext = false;
      } else visitor.string(start, at, path);
    } else if (character === ',') {
      const place = path[path.length - 1];
      if (typeof place === 'number') path[path.length - 1] = place + 1;
      else keyIsNext = true;
    } else if (character === '{' || character === '[') {
      visitor.bracket(character);
      keyIsNext = character === '{';
      path.push(keyIsNext ? '' : 0);
    } else if (character === '}' || character === ']') {
      visitor.bracket(character);
      keyIsNext = false;
      path.pop();
    } else if (character >= '-' && character <= '9') {
      NUMBER.lastIndex = at;
      NUMBER.test(json);
      visitor.number(at, NUMBER.lastIndex);
      at = NUMBER.lastIndex - 1;
    }
  }
}
