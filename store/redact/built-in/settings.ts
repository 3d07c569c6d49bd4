// Credentials in file formats that have no `name = value`.
import { builtInRule, secretsOf } from '../rule.js';
import { isRealPassword, isSecretLiteral } from './literals.js';
import { kindOfName, nameHints } from './names.js';
import { isWordy } from './values.js';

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
  hints: nameHints,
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
  hints: { texts: ['password', 'requirepass', 'masterauth', ':5432:', ':6432:', 'identified'] },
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

const PRIVATE_MEMBER = /"(?:d|p|q|dp|dq|qi|k)": ?"(?<secret>[\w-]{20}[\w-]*)/g;

export const webKeyRule = builtInRule('json-web-key', {
  definition: 'the private members of a JSON Web Key',
  hints: { texts: ['kty'] },
  find: (text) => (text.includes('"kty"') ? secretsOf(PRIVATE_MEMBER, text, () => true) : []),
});
