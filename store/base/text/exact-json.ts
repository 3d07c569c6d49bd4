import { type Json, tryParseJson } from '../json.js';

const LONG_INTEGER = /(?:^|[\s:,[])-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const printsOtherDigits = (digits: string) => String(Number(digits)) !== digits;

/** Puts quotes around each long integer that is too long for a number: by default, one that would print with other digits. */
export function quoteLongIntegers(text: string, isTooLong = printsOtherDigits): string {
  if (!LONG_INTEGER.test(text)) return text;
  return text.replace(STRING_OR_NUMBER, (token) =>
    /^-?[1-9]\d{15,}$/.test(token) && isTooLong(token) ? `"${token}"` : token,
  );
}

/** Like `tryParseJson`, but an integer that is too long for a number comes back as its digits. */
export const parseExactly = (text: string): Json | undefined => tryParseJson(quoteLongIntegers(text));
