import { type Json, tryParseJson } from '../json.js';

const LONG_INTEGER = /(?:^|[\s:,[])-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Puts quotes around each integer that a JavaScript number would print with other digits. */
export function quoteLongIntegers(text: string): string {
  if (!LONG_INTEGER.test(text)) return text;
  return text.replace(STRING_OR_NUMBER, (token) =>
    /^-?[1-9]\d{15,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token,
  );
}

/** Like `tryParseJson`, but an integer that is too long for a number comes back as its digits. */
export const parseExactly = (text: string): Json | undefined => tryParseJson(quoteLongIntegers(text));
