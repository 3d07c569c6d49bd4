import { builtInRule, matchAt, type Range } from '../rule.js';
import { isRealPassword, quotedAt } from './literals.js';
import { nameHints } from './names.js';
import { isLocation, isScrambled, isWordy, looksGenerated } from './values.js';

const NOUN = String.raw`\b(?:(?<password>pass(?:word|phrase|code))|secret|token|credentials?|(?:api|access|secret|private|license|my|the|this|our)[ _-]?key)`;
const OWNER = String.raw` (?:for|of|to|on)(?: [\w.@'/-]{1,40}){1,4}?`;
const VERB = String.raw` (?:is|was|to|be|as)(?: now| set to| still)?:?`;
const INTRODUCTION = new RegExp(String.raw`${NOUN}(?<verb>${OWNER}(?:${VERB}|:)|${VERB}| -)? (?=\S)`, 'gi');
const WORD = /[^\s"'`]{1,512}/y;
const REST = /[^\s"'`]*/y;
const CODE = /\s|^[-(<[{]|\w[([]|=[^=]|^[\w$]+\.[a-z_]{3,}$/;
const TECHNICAL_TERM = /^\d+-[a-z]+$|^(?:sha|utf|base|aes|md|argon|pbkdf|pkcs|rfc|ipv|oauth|bcrypt)-?\d/i;

/** Letters mixed with digits or signs, as no word of a sentence is. */
const looksChosen = (value: string) =>
  value.length >= 6 &&
  /[a-z]/i.test(value) &&
  /\d|[a-z][@#$%&*]|![^!]/i.test(value) &&
  !TECHNICAL_TERM.test(value);

function isStatedSecret(
  value: string,
  isQuoted: boolean,
  { password, verb = '' }: Record<string, string | undefined>,
) {
  if (CODE.test(value) || isLocation(value) || !isRealPassword(value)) return false;
  if (!password) return looksGenerated(value, verb ? 16 : 20) && (isScrambled(value) || /\d/.test(value));
  const isSaidToBe = isQuoted && / is| to$/.test(verb) && value.length >= 6;
  return (
    isSaidToBe || looksChosen(value) || (value.length >= 10 && !isWordy(value) && /[a-z][A-Z]/.test(value))
  );
}

function* findInSentences(text: string): Iterable<Range> {
  for (const { 0: introduction, index, groups = {} } of text.matchAll(INTRODUCTION)) {
    const at = index + introduction.length;
    const quoted = quotedAt(text, at);
    const value = quoted
      ? text.slice(...quoted).slice(0, 512)
      : (matchAt(WORD, text, at) ?? '').replace(/[,.;:)?]{1,3}$/, '');
    if (!isStatedSecret(value, quoted !== undefined, groups)) continue;
    yield quoted ?? [at, at + (value.length < 500 ? value.length : (matchAt(REST, text, at)?.length ?? 0))];
  }
}

export const sentenceRule = builtInRule('stated-secret', {
  definition: 'a credential in a sentence, such as "the password is …"',
  hints: nameHints,
  find: findInSentences,
});
