import { ActionError, locate } from './error.js';

export type TokenKind = 'string' | 'char' | 'number' | 'field' | 'variable' | 'word' | 'mark';

export interface Token {
  kind: TokenKind;
  text: string;
  /** Whether white space stands before it, which is what tells `.a.b` from `.a .b`. */
  spaced: boolean;
}

/** Plain text, or the tokens between one pair of braces. */
export type Piece = string | { offset: number; tokens: Token[] };

const NAME = String.raw`[\p{L}\p{Nd}_]`;
const SPACE = /[ \t\r\n]*/y;
const OPENING = /\{\{(-[ \t\r\n])?/y;
const CLOSING = /[ \t\r\n]*[ \t\r\n](-)\}\}|[ \t\r\n]*\}\}/y;
const AFTER_COMMENT = /[ \t\r\n](-)\}\}|\}\}/y;
const AFTER_NAME = /[ \t\r\n.,|:()]|\}\}|$/y;

const TOKENS: [TokenKind, RegExp][] = [
  ['number', /[-+]?(?:0[xX][\da-fA-F_.]*(?:[pP][-+]?\d+)?|\.?\d[\d_]*\.?[\d_]*(?:[eE][-+]?\d+)?)\w*/y],
  ['field', new RegExp(`\\.${NAME}*`, 'uy')],
  ['variable', new RegExp(`\\$${NAME}*`, 'uy')],
  ['word', new RegExp(`${NAME}+`, 'uy')],
  ['mark', /:=|=(?!=)|\|(?!\|)|[(),]/y],
];

const isSpace = (character: string) => character !== '' && ' \t\r\n'.includes(character);

/** Cuts a template into text and actions, with comments dropped and trim markers applied. */
export function lex(source: string): Piece[] {
  const pieces: Piece[] = [];
  const cursor = new Cursor(source);
  while (cursor.at < source.length) {
    const start = cursor.at;
    const found = source.indexOf('{{', cursor.at);
    const offset = found < 0 ? source.length : found;
    cursor.at = offset;
    let end = offset;
    if (cursor.take(OPENING)?.[1]) while (end > start && isSpace(source.charAt(end - 1))) end--;
    if (end > start) pieces.push(source.slice(start, end));
    if (found < 0) break;
    try {
      if (source.startsWith('/*', cursor.at)) cursor.skipComment();
      else pieces.push({ offset, tokens: cursor.readAction() });
    } catch (error) {
      throw locate(error, source, offset);
    }
  }
  return pieces;
}

class Cursor {
  at = 0;

  constructor(private readonly source: string) {}

  take(pattern: RegExp) {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.source);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  skipComment() {
    const end = this.source.indexOf('*/', this.at + 2);
    this.at = end + 2;
    if (end < 0 || !this.#closes(AFTER_COMMENT)) {
      throw new ActionError('the comment does not end with */}}', 'Write it as {{/* text */}}.');
    }
  }

  readAction() {
    const tokens: Token[] = [];
    while (!this.#closes(CLOSING)) {
      const spaced = Boolean(this.take(SPACE)?.[0]);
      tokens.push({ ...this.#token(), spaced });
    }
    return tokens;
  }

  #closes(pattern: RegExp) {
    const closing = this.take(pattern);
    if (closing?.[1]) this.take(SPACE);
    return closing !== null;
  }

  #token(): Omit<Token, 'spaced'> {
    const first = this.source.charAt(this.at);
    if (first !== '' && '"\'`'.includes(first)) {
      return { kind: first === "'" ? 'char' : 'string', text: this.#quoted(first) };
    }
    for (const [kind, pattern] of TOKENS) {
      const text = this.take(pattern)?.[0];
      if (text === undefined) continue;
      AFTER_NAME.lastIndex = this.at;
      if (kind === 'number' || kind === 'mark' || AFTER_NAME.test(this.source)) return { kind, text };
      break;
    }
    throw this.#unexpected();
  }

  #quoted(quote: string) {
    const { source, at: start } = this;
    for (let at = start + 1; at < source.length && (quote === '`' || source[at] !== '\n'); at++) {
      if (source[at] === quote) return source.slice(start, (this.at = at + 1));
      if (source[at] === '\\' && quote !== '`') at++;
    }
    throw new ActionError(`a ${quote} is not closed`, `Add the closing ${quote}.`);
  }

  #unexpected() {
    const [character] = this.source.slice(this.at, this.at + 2);
    if (character === undefined || character === '}')
      return new ActionError('it is not closed', 'End it with }}.');
    const fixes: [RegExp, string][] = [
      [/[-[]/, 'Reach a name with a dash, or an item of a list, with index: {{index .Node "a-b" "result"}}.'],
      [/[=!<>&|]/, 'There are no operators inside braces. Use eq, ne, lt, gt, and, or, not: {{if eq .a 1}}.'],
      [/[{]/, 'To print braces, write {{"{{"}}.'],
    ];
    const fix = fixes.find(([pattern]) => pattern.test(character))?.[1];
    return new ActionError(`${JSON.stringify(character)} cannot stand here`, fix);
  }
}
