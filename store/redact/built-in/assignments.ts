import { builtInRule, matchAt, type Range } from '../rule.js';
import { type Assignment, isLiteral, withoutPunctuation } from './bare-values.js';
import { isSecretLiteral, quotedAt } from './literals.js';
import { isShouted, kindOfName, NAME_STEMS, nameHints, startOfName } from './names.js';
import { isWordy } from './values.js';

const SIGNS = [
  String.raw`=>|[:?]=|=(?![=~])|:(?!:)(?:\*\*)?`,
  // A default, as in `env.NAME || "value"` and `getenv("NAME", "value")`, or a setter's argument.
  String.raw`(?:\|\||\?\?|(?<=["']),|\()(?= ?["'])`,
  // A table's next column.
  String.raw`(?<!["'] )\|(?= )|(?<=\t|  )(?=\w)`,
];
const NAME_AND_OPERATOR = new RegExp(
  String.raw`(?:${NAME_STEMS.join('|')})[\w.-]{0,40}(?![\w.-])(?<operator>` +
    // A closing quote or bracket, Markdown's emphasis or a prompt's default; then a type, as in `password: str = …`.
    String.raw`(?:["'\x60]\]?|\]|\*\*| \[[\w*]{1,20}\])?(?:: ?&?(?:'static )?[A-Za-z][\w[\]<>|?]{0,24}(?= =)| string(?= =))?` +
    String.raw`[ \t]{0,40}(?<sign>${SIGNS.join('|')})[ \t]{0,40})`,
  'gi',
);
const BARE = /(?:[^\s"'`\\]|\\(?![nrt"'\\])){1,16384}/y;
/** YAML may put the value on the next line, perhaps behind a listing's line number or a diff's sign. */
const NEXT_LINE = /(?:[|>][-+]?)?[ \t]{0,8}\r?\n(?:[ \t]{0,8}\d{1,7}[\t→]|[-+])?[ \t]{1,40}/y;
/** In `"password=" + password + "&"` the quote closes a string instead of opening one. */
const BETWEEN_STRINGS = /^\s|^[+,.)\];}%]\s|^[,)\];}]+(?:["'`\s]|$)|^\+[\w.()]+\+$/;
const LEAD = 100;

function isQuotedSecret(value: string, { name, kind, operator, lead }: Assignment) {
  if (BETWEEN_STRINGS.test(value.slice(0, 80))) return false;
  // `ok ? "password" : "text"` and `["password", "email"]` assign nothing.
  if (operator.includes(':') && /\? ?["']?$/.test(lead)) return false;
  if (operator.includes(',') && !/\(\s?["']$/.test(lead)) return false;
  if (operator.includes('(') && !/(?:^|\.)(?:set|with)|\.(?:password|apiKey|token)$/i.test(name))
    return false;
  const isLoose = /[,(]/.test(operator) && !isShouted(name);
  return isSecretLiteral(name, kind, value) && !(isLoose && isWordy(value) && !/\d/.test(value));
}

/** Where the value at `at` stands, and whether it is a secret. */
function valueAt(text: string, at: number, assignment: Assignment): [Range, boolean] {
  const { name, kind, operator } = assignment;
  const quoted = quotedAt(text, at);
  if (quoted) return [quoted, isQuotedSecret(text.slice(...quoted), assignment)];

  const lineBreak = operator.includes(':') ? matchAt(NEXT_LINE, text, at) : undefined;
  const start = at + (lineBreak?.length ?? 0);
  const written = matchAt(BARE, text, start) ?? '';
  const value = withoutPunctuation(written, assignment);
  const range = [start, start + value.length] as const;
  if (lineBreak && /^[|>]/.test(lineBreak)) return [range, isSecretLiteral(name, kind, value)];
  if (lineBreak) return [range, !/[.:]/.test(value) && isSecretLiteral(name, 'vague', value)];
  // `NAME= OTHER=1` sets NAME to nothing.
  if (/^= /.test(operator) && /^\w+=[^=]/.test(written)) return [range, false];
  const trail = text.slice(start + written.length, start + written.length + LEAD);
  return [range, isSecretLiteral(name, kind, value) && isLiteral({ written, value, trail }, assignment)];
}

function* findAssignments(text: string): Iterable<Range> {
  const pattern = new RegExp(NAME_AND_OPERATOR);
  for (let match; (match = pattern.exec(text));) {
    const { operator = '', sign = '' } = match.groups ?? {};
    const start = startOfName(text, match.index);
    const name = text.slice(start, pattern.lastIndex - operator.length);
    const named = kindOfName(name);
    // A test runner's `PASS: name` is no password.
    if (!named || (name === 'PASS' && sign === ':')) continue;
    const kind = sign === '|' || sign === '' ? 'vague' : named;
    const lead = text.slice(Math.max(0, start - LEAD), start);
    const [range, isSecret] = valueAt(text, pattern.lastIndex, { name, kind, operator, lead });
    if (isSecret) yield range;
    // A value that is no secret may hold another assignment, but reading all of a long one again is quadratic.
    pattern.lastIndex = isSecret ? range[1] : Math.max(pattern.lastIndex, range[1] - 4 * LEAD);
  }
}

export const assignmentRule = builtInRule('secret', {
  definition: 'a value given to a name such as password, secret, token or api_key',
  hints: nameHints,
  find: findAssignments,
});
