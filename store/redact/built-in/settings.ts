// Credentials in file formats and sentences that have no `name = value`.
import { builtInRule, type Range, secretsOf } from '../rule.js';
import { isSecretLiteral, quotedAt } from './assignments.js';
import { kindOfName, NAME_HINTS } from './names.js';
import { isLocation, isWordy, looksGenerated } from './values.js';
import { isRealPassword } from './web.js';

const LINE_START = String.raw`(?<=(?:^|\n)[ \t]{0,12}(?:\d{1,7}[\t→]|[-+])?[ \t]{0,12})`;

function isNamedSecret(secret: string, { groups }: RegExpExecArray) {
  const name = groups?.name ?? '';
  const kind = kindOfName(name);
  return kind !== undefined && isSecretLiteral(name, kind, secret);
}

const XML_ELEMENT =
  /<(?<name>[\w:.-]{3,60})(?: [^<>\n]{0,200})?>\s{0,40}(?:<!\[CDATA\[)?(?<secret>[^<>\s{][^<>\s]{0,4096}?)(?=(?:\]\]>)?\s{0,40}<\/\k<name>>)/g;
const PROPERTY_LIST =
  /<(?:key|name)>(?<name>[\w:.-]{3,80})<\/(?:key|name)>\s{0,80}<(?:string|value)>(?<secret>[^<>\n]{1,4096})/g;
/** XML attributes, Kubernetes variables and exported JSON give the name and the value a field each. */
const NAME_AND_VALUE = new RegExp(
  String.raw`\b(?:[Nn]ame|[Kk]ey|ParameterKey)["']? ?[:=] ?["']?(?<name>[\w:./-]{3,80})["']?` +
    String.raw`(?:>|[\s\d→,+-]{1,60}["']?(?:Parameter)?[Vv]alue["']? ?[:=] ?["']?)(?<secret>[^\s"'<>]{1,4096})(?<![,;])`,
  'g',
);

export const markupRule = builtInRule('secret-setting', {
  definition: 'an XML element, or a pair of name and value fields, that names a credential',
  hints: NAME_HINTS,
  *find(text) {
    if (text.includes('</')) {
      yield* secretsOf(XML_ELEMENT, text, isNamedSecret);
      yield* secretsOf(PROPERTY_LIST, text, isNamedSecret);
    }
    yield* secretsOf(NAME_AND_VALUE, text, (secret, match) => {
      const isCode =
        !/["'>]$/.test(match[0].slice(0, -secret.length)) &&
        /^[a-z]\w*[.(]|^[a-z]+[A-Z][a-z]+$|^\{/.test(secret) &&
        isWordy(secret);
      return !isCode && isNamedSecret(secret, match);
    });
  },
});

const NETRC =
  /\b(?:machine[ \t]{1,8}\S{1,200}|login[ \t]{1,8}\S{1,200})(?:\s{1,40}(?:\d{1,7}[\t→]|[-+])?[ \t]{0,12})password[ \t]{1,8}(?<secret>\S{1,1024})(?=[ \t]{0,8}(?:$|[\r\n"']|login|account|machine))/g;
const DIRECTIVE = new RegExp(
  String.raw`(?:requirepass|masterauth)(?<=${LINE_START}\w{10,11}) "?(?<secret>[^\s"]{1,1024})`,
  'g',
);
const PGPASS = new RegExp(
  String.raw`:[56]432(?<=${LINE_START}[\w.*-]{1,100}:\d{4}):[\w*-]{1,64}:[\w*.@-]{1,64}:(?<secret>\S{1,256})`,
  'g',
);
const SQL =
  /\b(?:identified(?: with \w{1,40})? by|(?:with|encrypted|login|(?:user|role) \S{1,64}) password) '(?<secret>[^'\n]{1,256})(?=')/gi;

export const passwordFileRule = builtInRule('password', {
  definition: 'a password in .netrc, .pgpass, redis.conf or an SQL statement',
  hints: ['password', 'requirepass', 'masterauth', ':5432:', ':6432:', 'identified'],
  *find(text) {
    yield* secretsOf(
      NETRC,
      text,
      (secret, match) =>
        isRealPassword(secret) &&
        (!isWordy(secret) ||
          /\d/.test(secret) ||
          /machine \S+\.\S/.test(text.slice(Math.max(0, match.index - 120), match.index + 120))),
    );
    for (const pattern of [DIRECTIVE, PGPASS, SQL]) yield* secretsOf(pattern, text, isRealPassword);
  },
});

const SENTENCE = new RegExp(
  String.raw`\b(?:(?<password>pass(?:word|phrase|code)|pwd)|secret|token|credentials?|(?:api|access|secret|private|license|my|the|this|our)[ _-]?key)` +
    String.raw`(?: (?:for|of|to|on)(?: [\w.@'/-]{1,40}){1,4}?)?(?<verb> (?:is|was|to|be|as)(?: now| set to| still)?:?|:| -)? (?=\S)`,
  'gi',
);
const WORD = /[^\s"'`]{1,4096}/y;

function* findInSentences(text: string): Iterable<Range> {
  for (const { 0: lead, index, groups } of text.matchAll(SENTENCE)) {
    const at = (WORD.lastIndex = index + lead.length);
    const quoted = quotedAt(text, at);
    const range = quoted ?? [at, at + (WORD.exec(text)?.[0].replace(/[,.;:)?]{1,3}$/, '').length ?? 0)];
    const value = text.slice(range[0], Math.min(range[1], range[0] + 512));
    if (/\s|^[-(<[{]|\w[([]|=[^=]/.test(value) || isLocation(value) || !isRealPassword(value)) continue;
    const isChosen =
      value.length >= 6 &&
      /[a-z]/i.test(value) &&
      /\d|[a-z][!@#$%&*]/i.test(value) &&
      !/^\d+-[a-z]+$|^(?:sha|utf|base|aes|md|argon|pbkdf|pkcs|rfc)-?\d/i.test(value);
    const isStated =
      groups?.password && (isChosen || (quoted && / is| to/.test(groups.verb ?? '') && value.length >= 6));
    const isGenerated =
      looksGenerated(value, groups?.password ? 10 : 16) &&
      /\d|[A-Z].*[A-Z].*[A-Z]/.test(value) &&
      !/^[\w$]+\.[a-z_]+/i.test(value);
    if (isStated || (isGenerated && (groups?.verb || groups?.password || value.length >= 20))) yield range;
  }
}

export const sentenceRule = builtInRule('stated-secret', {
  definition: 'a credential in a sentence, such as "the password is …"',
  hints: ['pass', 'pwd', 'secret', 'token', 'cred', 'key'],
  find: findInSentences,
});
