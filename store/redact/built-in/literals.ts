// Whether a value that is known to be literal text, and not code, is a credential.
import { matchAt, type Range } from '../rule.js';
import { isBareKey, isShouted, type NameKind } from './names.js';
import { isLocation, isPlaceholder, isWordy, looksGenerated, spaced } from './values.js';

const UUID_OR_HASH = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32}/i;
const SECRET_WORD =
  /(?:^|[^a-z])(?:pass(?:word|wd|phrase)?|pwd|secret|token|key|credentials?|auth)s?(?![a-z])/i;
const SENTENCE_WORD =
  /\b(?:the|is|are|an?|to|of|for|in|or|and|not|no|be|must|should|with|if|use|this|enter|de|la|le|der|die|das)\b/i;
/** A version range, a regular expression, a small number in hex, or words in another script. */
const OTHER_DATA =
  /^[\^~><=]*\d+\.[\dx]+\.[\dx]+|^\^|^\\[a-z]|^0x[\da-fA-F]{1,8}[UL]*$|\[a-z|[^\0-\u024f]{3}|^\p{L}*[^\P{L}\0-\x7f]\p{L}*$/u;

export const namesASecret = (value: string) => SECRET_WORD.test(spaced(value));

/** `"access_token"`, `"GITHUB_TOKEN"` or `"Password"`: a name or label for the secret, kept in a string. */
const isLabel = (value: string) =>
  /^[A-Za-z_][A-Za-z_.:/ -]*$/.test(value) &&
  isWordy(value) &&
  (namesASecret(value) || /^[A-Z]+(?:_[A-Z]+)+$/.test(value));

/** Several words that somebody chose as a password, unlike a message about one. */
const isPassphrase = (value: string) =>
  /^[a-z]\S*(?: \S+){1,23}$|^\S*[a-zA-Z]\d|\d\S*$/.test(value) &&
  !/[\n:;(]|\.$/.test(value) &&
  !SENTENCE_WORD.test(value) &&
  !isLabel(value);

export function isSecretLiteral(name: string, kind: NameKind, literal: string): boolean {
  const value = literal.slice(0, 512);
  if (kind === 'vague') {
    return isBareKey(name)
      ? /^[\w+/=-]{24,}$/.test(value) && looksGenerated(value) && !UUID_OR_HASH.test(value)
      : looksGenerated(value);
  }
  if (value.length < 4 || isPlaceholder(value) || isLocation(value) || OTHER_DATA.test(value)) return false;
  if (/\s/.test(value)) return (kind === 'password' || isShouted(name)) && isPassphrase(value);
  if (isLabel(value)) return /^(?:my|super|top|very)[-_]?(?:super|secret)/i.test(value);
  return kind === 'password' || (value.length >= 6 && !/^\d{1,9}$|^[A-Z]?[a-z]{1,7}$/.test(value));
}

const STAND_IN =
  /^(?:pass(?:word|wd)?|pwd?|secret|token|(?:db|my|user)[_-]?pass(?:word)?|x-oauth-basic|x|port)$/i;

/** For a value in a place where only a password can stand. */
export const isRealPassword = (password: string) =>
  !isPlaceholder(password) &&
  !STAND_IN.test(password) &&
  !/^[A-Z]{2,20}(?:_[A-Z]{2,20}){1,5}$/.test(password);

const OPENING_QUOTE = /[bru@]?(?:"""|'''|["'`“‘])/y;
const CLOSING_QUOTE: Record<string, string> = { '“': '”', '‘': '’' };
const LONGEST_QUOTED = 16_384;

/** What stands between the quotes that open at `at`, or up to the line's end if they never close. */
export function quotedAt(text: string, at: number): Range | undefined {
  const opening = matchAt(OPENING_QUOTE, text, at);
  if (!opening) return undefined;
  const quote = CLOSING_QUOTE[opening.slice(-1)] ?? opening.slice(-1);
  const start = at + opening.length;
  // Curly quotes differ at both ends, so a text full of opening ones would be searched again from each.
  const limit = Math.min(text.length, start + (quote === opening.slice(-1) ? LONGEST_QUOTED : 128));
  let end = start;
  while (end < limit && text[end] !== quote && text[end] !== '\n' && text[end] !== '\r')
    end += text[end] === '\\' ? 2 : 1;
  return [start, Math.min(end, limit)];
}
