// Credentials on command lines, also when the arguments are written as an array.
import { builtInRule, matchAt, type Range } from '../rule.js';
import { isRealPassword, isSecretLiteral, quotedAt } from './literals.js';
import { kindOfName, nameHints } from './names.js';
import { isWordy } from './values.js';

const GAP = String.raw`(?:["'],\s{0,40}|[ \t]{1,8}(?:\\\r?\n\s{0,40})?)`;
const ARGUMENTS = String.raw`(?:[^\n|;&]|(?<=\\\r?)\n){0,400}?[\s"']`;
const WORD = /[^\s"'`\\;|]{1,4096}/y;

/** The argument that starts at `at`, without its quotes. */
function argumentAt(text: string, at: number): Range {
  return quotedAt(text, at) ?? [at, at + (matchAt(WORD, text, at)?.replace(/[,.)\]]{1,4}$/, '').length ?? 0)];
}

const after = (program: string, flag: string) => String.raw`\b(?:${program})\b${ARGUMENTS}(?:${flag})`;

/** Each ends where a password starts. */
const PASSWORD_FLAGS = new RegExp(
  [
    after(String.raw`mysql\w{0,8}|mariadb|7za?`, String.raw`-p(?![\s,]|["'](?:[,\]\s]|$))`),
    after(String.raw`sshpass(?=\W{1,5}-p)`, `-p${GAP}?`),
    after(
      String.raw`(?:docker|podman|registry|az|oc|cf)\W{1,4}login|mongo(?:sh|dump|restore|export|import)?`,
      `-p${GAP}`,
    ),
    after('redis-cli', `-a${GAP}`),
    after('sqlcmd|bcp|zip|unzip|mosquitto_[ps]ub', `-P${GAP}`),
    after(String.raw`ldap(?:search|add|modify|delete|whoami)`, `-w${GAP}`),
    after('openssl', String.raw`-pass(?:in|out|word)?${GAP}["']?pass:`),
    String.raw`\bhtpasswd -\w{0,4}b\w{0,4} (?:\S{1,200} ){1,2}(?=\S{1,200}(?:$|\n| [|>&]))`,
    String.raw`\b(?:echo|printf)(?: -n)? (?=\S{1,200} ?\| ?(?:sudo -S|[^\n|]{0,200}--(?:password-stdin|with-token)))`,
  ].join('|'),
  'g',
);
const USER_FLAG = new RegExp(
  after('curl|https?', String.raw`(?:-[sSLkvif]{0,5}[uUa]${GAP}?|--(?:user|proxy-user|auth)(?:=|${GAP}))`),
  'g',
);
/** `--api-key VALUE`, `ENV API_KEY VALUE`, `config set api_key VALUE` and `secret set NAME --body VALUE`. */
const NAMED = new RegExp(
  String.raw`(?:(?<![\w-])--?(?=[a-z])|\b(?:ENV|define(?= \w{1,80}\s{1,8}")|setx?|setenv|set -g?x) )(?<name>[\w./:-]{3,80})(?: (?:--body|-b|--value))?${GAP}`,
  'g',
);

function* findInCommands(text: string): Iterable<Range> {
  for (const match of text.matchAll(PASSWORD_FLAGS)) {
    const range = argumentAt(text, match.index + match[0].length);
    const password = text.slice(...range);
    if (/^[^-<>]/.test(password) && isRealPassword(password)) yield range;
  }
  for (const match of text.matchAll(USER_FLAG)) {
    const [start, end] = argumentAt(text, match.index + match[0].length);
    const [, user = '', password] = /^([^:\s]*):(?!\/\/)(.*)/.exec(text.slice(start, end)) ?? [];
    if (password && isRealPassword(password)) yield [start + user.length + 1, end];
    else if (password === '' && isSecretLiteral('token', 'vague', user)) yield [start, start + user.length];
  }
}

function* findAfterNames(text: string): Iterable<Range> {
  for (const match of text.matchAll(NAMED)) {
    const name = match.groups?.name ?? '';
    const kind = kindOfName(name);
    if (!kind || /^no-|^ask-/.test(name)) continue;
    const at = match.index + match[0].length;
    const range = argumentAt(text, at);
    const value = text.slice(...range);
    // Help texts and prose put an ordinary word, or the argument's name, after a flag.
    const isProse =
      /^[A-Za-z]+(?:[_-][A-Za-z]+)?:?$/.test(value) &&
      (value.length < 10 || /^[A-Z_]+$/.test(value) || (isWordy(value) && kind !== 'password'));
    if (!/^[-<[=({]/.test(value) && !(isProse && range[0] === at) && isSecretLiteral(name, kind, value))
      yield range;
  }
}

export const commandRules = [
  builtInRule('command-password', {
    definition: 'the password given to curl, mysql, sshpass, docker login and the like',
    hints: {
      texts: [
        ...[
          'curl',
          'http ',
          'https ',
          '--password-stdin',
          '--with-token',
          'mysql',
          'mariadb',
          '7z ',
          '7za',
          'sshpass',
          ' login',
          '"login',
          "'login",
          'mongo',
          'redis-cli',
          'sqlcmd',
        ],
        ...['bcp', 'zip', 'mosquitto_', 'ldap', 'openssl', 'htpasswd', 'sudo'],
      ],
    },
    find: findInCommands,
  }),
  builtInRule('secret-argument', {
    definition: 'the argument after a flag or name such as --password, --token or ENV API_KEY',
    hints: nameHints,
    find: findAfterNames,
  }),
];
