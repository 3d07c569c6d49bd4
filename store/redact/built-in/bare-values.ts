// An unquoted value is the secret itself in a shell or YAML, and code that yields it in most languages.
import { namesASecret } from './literals.js';
import { isShouted, type NameKind } from './names.js';
import { hasPatternlessPart, isScrambled, isWordy, looksGenerated } from './values.js';

export interface Assignment {
  name: string;
  kind: NameKind;
  /** All that stands between the name and the value. */
  operator: string;
  /** The text before the name. */
  lead: string;
}

interface BareValue {
  /** Up to the next space or quote. */
  written: string;
  /** The same without the punctuation of whatever surrounds the assignment. */
  value: string;
  /** The text after it. */
  trail: string;
}

const EXPRESSION =
  /^[-+!&*@(<[{:]*(?<path>[A-Za-z_$][\w$]*(?:(?:\??\.|::?|->)[#A-Za-z_$][\w$]*)*)(?<rest>$|[!?]?\.?[([<{,;)\]}|].*|[!?:.]$)/;
const OPERATORS = /[=!]==|&&|\|\||=>|\?\?|^[[{(/)]|^[!~-]?\d{1,3}(?![\w@#$%!])/;
const CALL = /^[!?]?\.?(?:[([](?:$|[\w.,=*:-]*(?:[)\],(]|$))|<\w)/;
const HYPHENATED = /^[A-Za-z]{1,20}(?:-[A-Za-z]{1,20}|-\d\d?){1,4}$/;
const SIZED_TYPE = /^(?:u?int|float|base|utf|sha|bytes|arg|param|_)[a-z_]*\d+[a-z]*$/i;
const COMMON_WORDS = new Set(
  `bytes number boolean object integer varchar await async typeof lambda return import hashed encrypted option never
  input config options params plaintext candidate incorrect expired failed please permission command`.split(
    /\s+/,
  ),
);

export function withoutPunctuation(written: string, { lead }: Assignment) {
  if (/[?&]$/.test(lead)) return written.replace(/[&#<>)].*/, '');
  const alone = written.replace(/[;&,][A-Za-z_]{3,30}=.*|<\/\w.*/, '');
  return lead.endsWith(';') ? alone.replace(/;.*/, '') : alone.replace(/[,;.)\]}]{1,8}$/, '');
}

/** `NAME=value`, a flag, a query or a connection string, none of which has expressions. */
const isSetting = ({ name, operator, lead }: Assignment) =>
  operator === '=' &&
  (isShouted(name) ||
    name.startsWith('-') ||
    /(?:[?&;]|\b(?:host|user|username|dbname)=[\w.-]+ )$/.test(lead));

/** A lone word is a secret only on a line of its own, where nothing suggests code or prose. */
function isSettingLine(word: string, { name, operator, lead }: Assignment, trail: string) {
  return (
    (operator === '=' || operator === ': ') &&
    /(?:^|\n|\\n)[\s\d→|+-]*$/.test(lead) &&
    /^[ \t]*(?:$|[\r\n#]|\\n)/.test(trail) &&
    (isShouted(name) || /^[a-z]{6,}$|[A-Z]{2}[a-z]+[A-Z]{2}/.test(word)) &&
    !COMMON_WORDS.has(word.toLowerCase())
  );
}

export function isLiteral({ written, value, trail }: BareValue, assignment: Assignment): boolean {
  const { path, rest = '' } = EXPRESSION.exec(written.slice(0, 512))?.groups ?? {};
  // A description, as in `TOKEN: Non-zero token for the request`.
  if (HYPHENATED.test(value) && /^ [a-z]+[ -]/.test(trail) && assignment.operator !== '=') return false;
  if (!path)
    return (
      !OPERATORS.test(value) ||
      (isSetting(assignment) && value.length > 5) ||
      (looksGenerated(value) && !value.includes('=='))
    );
  if (CALL.test(rest)) return false;
  const parts = path.split(/[.:>]/);
  if (parts.some((part) => part.length >= 10 && isScrambled(part) && hasPatternlessPart(part))) return true;
  if (isSetting(assignment))
    return parts.length > 1 ? !/^[a-z]\D*$/.test(path) : !(rest === ',' && isWordy(path));
  if (parts.length > 1 || SIZED_TYPE.test(path)) return false;
  if (/^[([<{].*\d/.test(rest) || (path.length >= 12 && !path.includes('_') && !isWordy(path))) return true;

  const endsAsCode = /^[,;)}]/.test(rest) || /^ ?[})]/.test(trail);
  if (/\d/.test(path))
    return path.length >= 6 && !(endsAsCode && namesASecret(path.replace(/\d/g, ' '))) && !/_.*_/.test(path);
  if (rest === '!') return assignment.kind === 'password' && /^[A-Z]/.test(path);
  if (rest.startsWith(';')) return assignment.operator === '=' && /^(?:Password|Pwd)$/.test(assignment.name);
  return !rest && isSettingLine(path, assignment, trail);
}
