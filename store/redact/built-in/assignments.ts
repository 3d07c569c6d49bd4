import { builtInRule, type Range } from '../rule.js';
import { isBareKey, isShouted, kindOfName, NAME_HINTS, type NameKind } from './names.js';
import { isLocation, isPlaceholder, isWordy, looksGenerated } from './values.js';

const UUID_OR_HASH = /^(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{40}|[\da-f]{64})$/i;
const NAMES_A_SECRET =
  /(?:^|[^a-z])(?:pass(?:word|wd|phrase)?|pwd|secret|token|key|credentials?|auth)s?(?![a-z\d])/i;
const SENTENCE_WORD =
  /\b(?:the|is|are|an?|to|of|for|in|or|and|not|no|be|must|should|with|if|use|this|enter|de|la|le|der|die|das)\b/i;

const spaced = (name: string) => name.replace(/([a-z])([A-Z])/g, '$1 $2');

/** `"access_token"`, `"GITHUB_TOKEN"` or `"Password"`: a name or label for the secret, kept in a string. */
const isLabel = (value: string) =>
  /^[A-Za-z_][A-Za-z_.:/ -]*$/.test(value) &&
  isWordy(value) &&
  (NAMES_A_SECRET.test(spaced(value)) || /^[A-Z]+(?:_[A-Z]+)+$/.test(value));

/** Whether a literal value under this name is a credential. */
export function isSecretLiteral(name: string, kind: NameKind, literal: string): boolean {
  const value = literal.slice(0, 512);
  if (value.length < 4 || isPlaceholder(value) || isLocation(value)) return false;
  if (kind === 'vague') {
    if (!isBareKey(name)) return looksGenerated(value) && !/^\d+$/.test(value);
    return looksGenerated(value, 24) && /^[\w+/=-]+$/.test(value) && !UUID_OR_HASH.test(value);
  }
  if (/\s/.test(value)) {
    const isPhrase = /^[a-z]\S*(?: \S+){1,23}$/.test(value) || /^\S*[a-z]\d|\d\S*$/i.test(value);
    return (
      kind === 'password' &&
      isPhrase &&
      !/[\n:;(]|\.$/.test(value) &&
      !SENTENCE_WORD.test(value) &&
      !isLabel(value)
    );
  }
  if (isLabel(value)) return /^(?:my|super|top|very)[-_]?(?:super|secret)/i.test(value);
  if (/^[\^~><=]*\d+\.[\dx]+\.[\dx]+|^\^|^\\[a-z]|^[\p{L}\p{M}]*[^\p{ASCII}][\p{L}\p{M}]*$/u.test(value))
    return false;
  return kind === 'password' || (value.length >= 6 && !/^\d{1,9}$|^[A-Z]?[a-z]{1,7}$/.test(value));
}

const KEYWORD = new RegExp(
  `(?:${NAME_HINTS.join('|')})[\\w.-]{0,40}` +
    // A closing quote or bracket, or Markdown's emphasis; then a type, as in `password: str = …`.
    String.raw`(?<operator>(?:["'\`]\]?|\]|\*\*)?(?:: ?&?(?:'static )?[A-Za-z][\w[\]<>|?]{0,24}(?= =)| string(?= =))?` +
    String.raw`[ \t]{0,40}(?:=>|[:?]=|=(?![=~])|:(?!:)(?:\*\*)?|(?<=["']),(?= ?["']))[ \t]{0,40})`,
  'gi',
);
const NAME_BEFORE = /[\w.-]{0,60}$/;
const QUOTED = /[bru@]?(?:"""|'''|["'`“‘])/y;
const BARE = /(?:[^\s"'`\\]|\\(?![nrt"'\\])){1,4096}/y;
const BLOCK = /(?:[|>][-+]?)?[ \t]*\r?\n(?:[ \t]*\d+[\t→]|[-+])?[ \t]{1,40}/y;
const CLOSING: Record<string, string> = { '“': '”', '‘': '’' };
const CODE =
  /^[-+!&*@(<[{]*(?<path>[A-Za-z_$][\w$]*(?:(?:\??\.|::|->)[#A-Za-z_$][\w$]*)*)(?<rest>$|[!?]?[([<{,;)\]}|].*|[!?:.]$)/;
const TYPE_OR_KEYWORD =
  /^(?:str|bytes|number|boolean|object|integer|varchar|await|async|function|typeof|lambda|return|import|string|hashed|encrypted|option(?:al)?|any|never|self|this|input|config|options|params|plain(?:text)?|candidate|incorrect|expired|failed|please|permission|command|authentication)$/i;

function matchAt(pattern: RegExp, text: string, at: number) {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

/** What stands between the quotes that open at `at`, or up to the line's end if they never close. */
export function quotedAt(text: string, at: number): Range | undefined {
  const opening = matchAt(QUOTED, text, at);
  if (!opening) return undefined;
  const quote = CLOSING[opening.slice(-1)] ?? opening.slice(-1);
  const start = at + opening.length;
  let end = start;
  while (end < text.length && text[end] !== quote && text[end] !== '\n' && text[end] !== '\r') {
    end += text[end] === '\\' ? 2 : 1;
  }
  return [start, Math.min(end, text.length)];
}

interface Assignment {
  name: string;
  kind: NameKind;
  operator: string;
  /** The few characters before the name. */
  lead: string;
}

/** A bare value without the punctuation of whatever surrounds the assignment. */
function trimmed(value: string, { lead }: Assignment) {
  if (/[?&]$/.test(lead)) return value.replace(/[&#<>)].*/, '');
  const alone = value.replace(/[;&,][A-Za-z_][A-Za-z_]{2,30}=.*|<\/.*/, '');
  return lead.endsWith(';') ? alone.replace(/;.*/, '') : alone.replace(/[,;.)\]}]{1,8}$/, '');
}

/** Whether an unquoted value is the secret itself, as in a shell or YAML, and not code that yields it. */
function isBareLiteral(value: string, written: string, after: string, assignment: Assignment) {
  const { name, kind, operator, lead } = assignment;
  const code = CODE.exec(written)?.groups;
  const isSetting =
    operator === '=' && (isShouted(name) || /(?:--|-D|[?&;])$|^--/.test(lead + name.slice(0, 2)));
  if (!code?.path)
    return (
      !/^(?:[[{(/]|[!~-]?\d{1,3}\b(?![\w@#$%!]))/.test(value) ||
      (isSetting && value.length > 5) ||
      looksGenerated(value)
    );
  const { path, rest = '' } = code;
  if (
    path.length >= 10 &&
    path.split('.').some((part) => part.length >= 10 && !isWordy(part) && /\d|[A-Z].*[A-Z].*[A-Z]/.test(part))
  )
    return true;
  if (/^[!?]?[([<{]/.test(rest) && !/^.[^)\]>}]*\d[^)\]>}]*$/.test(rest)) return false;
  if (/[.:>]/.test(path)) return isSetting && !/^(?:self|this|os|process|config|settings|env)\./.test(path);
  if (isSetting) return !(rest.startsWith(',') && isWordy(path));
  if (kind === 'vague') return true;
  if (
    /^[A-Za-z_]{3,}\d+[A-Za-z_]*$/.test(path) &&
    /[,;)]$/.test(written) &&
    NAMES_A_SECRET.test(spaced(path).replace(/\d/g, ' '))
  )
    return false;
  if (/\d/.test(path))
    return path.length >= 6 && !/^(?:u?int|base|utf|sha|bytes|arg|param|_)[a-z_]*\d+[a-z]*$/i.test(path);
  if (/^[!?]/.test(rest))
    return kind === 'password' && rest === '!' && /^[A-Z]/.test(path) && !TYPE_OR_KEYWORD.test(path);
  // A lone word is a secret only where nothing around it suggests code or prose.
  const isWholeLine =
    !rest && /^[ \t]*(?:$|[\r\n#]|\\n)/.test(after) && /(?:^|\n|\\n)[\s\d→|+-]*$/.test(lead);
  const isConfig = operator === '=' || operator === ': ';
  if (rest.startsWith(';') && operator === '=' && kind === 'password')
    return !NAMES_A_SECRET.test(spaced(path)) && /^[A-Z]/.test(name);
  return (
    isWholeLine && isConfig && (isShouted(name) || /^[a-z]{6,}$/.test(path)) && !TYPE_OR_KEYWORD.test(path)
  );
}

function secretAt(text: string, at: number, assignment: Assignment): { range?: Range; next: number } {
  const { name, kind, operator, lead } = assignment;
  const quoted = quotedAt(text, at);
  if (quoted) {
    const value = text.slice(...quoted);
    // In `"password=" + password + "&"` the quote closes a string instead of opening one.
    const isGlue = /^\s*[+,.)\];}%]\s|^[,)\];}]+(?:["'`\s]|$)|^\+[\w.()]+\+$|^\s/.test(value.slice(0, 80));
    const isCall = operator.includes(',') && !/\(\s?["']$/.test(lead);
    const isBranch = /\? ?["']?$/.test(lead) && operator.includes(':');
    const isSecret =
      !isGlue &&
      !isCall &&
      !isBranch &&
      isSecretLiteral(name, operator.includes(',') && !isShouted(name) ? 'vague' : kind, value);
    return isSecret ? { range: quoted, next: quoted[1] } : { next: at };
  }
  const block = operator.includes(':') ? matchAt(BLOCK, text, at) : undefined;
  const start = at + (block?.length ?? 0);
  // `NAME= other` sets NAME to nothing.
  const written =
    /^= /.test(operator) && isShouted(name) && /^\w+=/.test(text.slice(at, at + 40))
      ? ''
      : (matchAt(BARE, text, start) ?? '');
  const value = trimmed(written, assignment);
  const after = text.slice(start + written.length, start + written.length + 40);
  const isSecret = block
    ? /^[|>]/.test(block)
      ? isSecretLiteral(name, kind, value)
      : looksGenerated(value) &&
        !value.endsWith(':') &&
        !value.includes('.') &&
        isSecretLiteral(name, kind, value)
    : isSecretLiteral(name, kind, value) && isBareLiteral(value, written, after, assignment);
  return isSecret
    ? { range: [start, start + value.length], next: start + value.length }
    : { next: written.length > 200 ? start + written.length - 100 : at };
}

function* findAssignments(text: string): Iterable<Range> {
  const keyword = new RegExp(KEYWORD);
  for (let match; (match = keyword.exec(text));) {
    const operator = match.groups?.operator ?? '';
    const before = text.slice(Math.max(0, match.index - 100), match.index);
    const stem = NAME_BEFORE.exec(before)?.[0] ?? '';
    const name = stem + match[0].slice(0, -operator.length);
    const kind = kindOfName(name);
    if (!kind) continue;
    const lead = before.slice(0, before.length - stem.length);
    const { range, next } = secretAt(text, keyword.lastIndex, { name, kind, operator, lead });
    if (range) yield range;
    keyword.lastIndex = next;
  }
}

export const assignmentRule = builtInRule('secret', {
  definition: 'a value given to a name such as password, secret, token or api_key',
  hints: NAME_HINTS,
  find: findAssignments,
});
