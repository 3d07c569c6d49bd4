import { ActionError } from './error.js';

const INT = /^(?:0[xX](?:_?[\da-fA-F])+|0[bB](?:_?[01])+|0[oO]?(?:_?[0-7])+|0|[1-9](?:_?\d)*)$/;
const FLOAT = /^(?=.*[.eE])(?=\.?\d)(?:\d(?:_?\d)*)?(?:\.(?:\d(?:_?\d)*)?)?(?:[eE][-+]?\d+)?$/;
const HEX_FLOAT = /^0x(?=_?\.?[\da-f])((?:_?[\da-f])*)(?:\.((?:[\da-f](?:_?[\da-f])*)?))?p([-+]?\d+)$/i;

const malformedNumber = () => new ActionError('a number is malformed or too large');

/** NaN unless it is a decimal or hexadecimal float. */
function readFloat(unsigned: string) {
  if (FLOAT.test(unsigned)) return Number(unsigned.replaceAll('_', ''));
  const parts = HEX_FLOAT.exec(unsigned);
  if (!parts) return NaN;
  const [whole = '', fraction = '', exponent] = [1, 2, 3].map((at) => parts[at]?.replaceAll('_', ''));
  return parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
}

/** A number as Go spells it: an int unless it has a dot or an exponent. */
export function readNumber(text: string): bigint | number {
  const unsigned = text.replace(/^[-+]/, '');
  const digits = unsigned.replaceAll('_', '');
  if (digits.length >= 1000) throw malformedNumber();
  const sign = text.startsWith('-') ? -1 : 1;
  if (INT.test(unsigned)) {
    const int = BigInt(digits.replace(/^0(?=\d)/, '0o')) * BigInt(sign);
    if (BigInt.asIntN(64, int) === int) return int;
  } else {
    const float = readFloat(unsigned) * sign;
    if (Number.isFinite(float)) return float;
  }
  throw malformedNumber();
}

export const SHORT_ESCAPES = new Map(
  Object.entries({ a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', '\\': '\\' }),
);

const ESCAPE = /(?:\\(?:x[\da-fA-F]{2}|[0-3][0-7]{2}))+|\\(?:u[\da-fA-F]{4}|U[\da-fA-F]{8}|[^])/g;

const byteOf = (escape: string) =>
  escape.startsWith('x') ? parseInt(escape.slice(1), 16) : parseInt(escape, 8);

/** The value of a quoted literal. */
export function readString(literal: string): string {
  const quote = literal.charAt(0);
  const body = literal.slice(1, -1);
  if (quote === '`') return body.replaceAll('\r', '');
  return body.replace(ESCAPE, (escape) => {
    const letter = escape.charAt(1);
    if (letter === quote) return quote;
    if (escape.length > 2 && !/u/i.test(letter)) {
      // In a string these are bytes of UTF-8; in a character, its code.
      return Buffer.from(escape.split('\\').slice(1).map(byteOf)).toString(quote === '"' ? 'utf8' : 'latin1');
    }
    const code = parseInt(escape.slice(2), 16);
    const isCharacter = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    const value = isCharacter ? String.fromCodePoint(code) : SHORT_ESCAPES.get(letter);
    if (value !== undefined) return value;
    throw new ActionError(
      `${escape} is not an escape`,
      'Double the backslash, or quote the text with backticks.',
    );
  });
}

export function readCharacter(literal: string): bigint {
  const [only, more] = readString(literal);
  if (only !== undefined && more === undefined) return BigInt(only.codePointAt(0) ?? 0);
  throw new ActionError('single quotes hold exactly one character', 'Put text in double quotes.');
}
