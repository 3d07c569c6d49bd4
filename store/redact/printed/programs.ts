// The programs that print a credential, and the arguments with which they do.
import { kindOfName, NAME_STEMS } from '../built-in/names.js';

/** `value`: the output is the credential, perhaps with its details. `listing`: credentials stand among settings. */
export type Printing = 'value' | 'listing';

/** `TILL_KEY` counts, and `PUBLIC_KEY`, `KEY_PATH` and the `$key` of a loop do not. */
export function namesCredential(name: string) {
  const last = name.split(/[/:]/).at(-1) ?? '';
  if (/^(?:OLD)?PWD$|^(?:PASS|keys?|KEYS?|pat)$|(?:MAX|NUM)_|[_.-]?signingkey$/.test(last)) return false;
  return kindOfName(last) !== undefined;
}

const SECRET_FILE =
  /(?:^|\/)(?:run|var\/run)\/secrets\/(?!.*(?:namespace|\.crt)$)|(?:^|\/)\.(?:vault-token|vault_pass\w*)$/;
const SETTINGS_FILE =
  /(?:^|\/)(?:\.env(?:rc|\.(?!example|sample|template)[\w.]+)?|[\w-]+\.env|\.dev\.vars|\.npmrc|\.pypirc|\.aws\/credentials|environ)$/;

function printingOfFile(path: string): Printing | undefined {
  const name = (path.split(/[\\/]/).at(-1) ?? '').replace(/^\.|\.txt$/g, '');
  if (SECRET_FILE.test(path) || /^[\w-]+\.(?:key|token|secret)$/.test(name)) return 'value';
  if (SETTINGS_FILE.test(path)) return 'listing';
  if (!/^[\w-]+$/.test(name) || !namesCredential(name)) return undefined;
  // A file called `token` or `auth` may also be a program.
  return kindOfName(name) === 'vague' ? 'listing' : 'value';
}

type Judge = (args: string[]) => Printing | false | undefined;

/** The pattern is tried on the arguments, with a space before and after each. */
const when =
  (pattern: string, printing: Printing = 'value'): Judge =>
  (args) =>
    RegExp(` (?:${pattern}) `, 'i').test(` ${args.join(' ')} `) && printing;

/** For a program that prints any setting that it is asked for. */
const whenNamed =
  (pattern: string): Judge =>
  (args) =>
    args.some((arg) => !arg.startsWith('-') && namesCredential(arg)) && when(pattern)(args);

const either =
  (...judges: Judge[]): Judge =>
  (args) =>
    judges.map((judge) => judge(args)).find(Boolean);

const reading: Judge = (args) => args.map(printingOfFile).find(Boolean);
const searching: Judge = (args) =>
  !args.some((arg) => /^-[a-z]*[clqrR]/.test(arg)) &&
  reading(args.filter((arg) => !arg.startsWith('-')).slice(1)) &&
  'listing';
const withoutOperands: Judge = (args) => args.every((arg) => /^-[p0x]$/.test(arg)) && 'listing';

/** One-line programs, such as `node -p process.env.API_KEY`. */
const inlineCode: Judge = (args) => {
  const printed =
    /(?:^-p |(?:print|log|puts|write)\W{1,3})(?:process\.env|os\.environ(?:\.get)?|os\.getenv|ENV)\W{1,2}(\w+)/;
  return namesCredential(printed.exec(args.join(' '))?.[1] ?? '') && 'value';
};

const PROGRAMS: Record<string, Judge> = {
  // The environment, and files.
  printenv: either(
    withoutOperands,
    (args) => args.some(namesCredential) && (args.every(namesCredential) ? 'value' : 'listing'),
  ),
  'env set export declare': withoutOperands,
  launchctl: whenNamed('getenv'),
  'cat head tail bat type less more get-content': reading,
  'grep egrep rg sed awk': searching,
  'node bun python python3 ruby': inlineCode,
  'jq yq': (args) => args.length > 1 && namesCredential(args.at(-2)?.split('.').at(-1) ?? '') && 'value',

  // Clouds.
  aws: either(
    whenNamed('configure get'),
    when(
      'configure export-credentials|(?:batch-)?get-(?:secret-value|login-password|login|authorization-token|session-token|federation-token|role-credentials|random-password|token|password-data)|assume-role\\S*|create-access-key|generate-db-auth-token|--with-decryption|kms decrypt',
    ),
    whenNamed('ssm get-parameters?'),
  ),
  gcloud: when('print-\\w+-token|secrets versions access|get-key-string|sign-jwt|config-helper'),
  az: when(
    'get-access-token|keyvault secret (?:show|download|set)|keys (?:list|renew)|list-keys|credential (?:show|reset)|create-for-rbac|show-connection-string|generate-sas|--expose-token',
  ),
  oci: when('secret-bundle get\\S*'),
  doctl: when('auth token|registry docker-config'),
  heroku: either(
    when('auth:token|authorizations:(?:create|info)|\\w+:credentials\\S*'),
    whenNamed('config:get'),
    when('config', 'listing'),
  ),
  'fly flyctl': when('auth token|tokens create'),
  'netlify ntl': either(whenNamed('env:get'), when('env:list', 'listing')),
  railway: when('variables', 'listing'),
  'wrangler turso': when('auth token|tokens create'),
  supabase: when('api-keys'),
  'terraform tofu terragrunt': whenNamed('output'),
  pulumi: either(whenNamed('config get|stack output'), when('--show-secrets', 'listing')),
  'kubectl oc k microk8s': either(
    when(
      'get (?:.* )?secrets?(?:/\\S+)? (?:.* )?(?:-o\\S*|--output\\S*|--template\\S*)(?!\\S| (?:name|wide) )(?<!name|wide)(?! \\S*metadata)(?<!metadata\\S*)',
    ),
    when('(?:-o\\S*|--output\\S*) (?:.* )?get secrets?|create token|view-secret|whoami (?:-t|--show-token)'),
    when('config view .*--raw', 'listing'),
  ),
  argocd: when('generate-token|initial-password'),

  // Secret managers.
  'vault bao': when('kv get|read|print token|token create|login|unwrap|operator init|write .*-field\\S*'),
  doppler: either(when('secrets get|configure get token|tokens create'), when('secrets', 'listing')),
  infisical: either(when('secrets get|login .*--plain'), when('secrets|export', 'listing')),
  'chamber berglas credstash conjur akeyless': when('read|access|get|get-secret-value'),
  sops: either(when('--extract\\S*'), when('-d|--decrypt|decrypt', 'listing')),
  'ansible-vault': when('view', 'listing'),
  'gpg gpg2 age': when('-[a-z]*d|--decrypt', 'listing'),
  'systemd-creds': when('cat|decrypt'),
  'aws-vault': when('export|--json'),
  rails: either(when('credentials:fetch'), when('credentials:show', 'listing')),
  dotenvx: either(whenNamed('get'), when('get', 'listing')),

  // Keychains and password managers.
  security: when('find-(?:generic|internet)-password (?:.* )?-[a-z]*[wg][a-z]*'),
  'secret-tool': when('lookup|search'),
  'keyring keyctl': when('get|print|pipe'),
  'kwallet-query': when('-r|--read-password'),
  op: either(when('read|(?:item|document) get|get item|signin .*--raw'), when('inject', 'listing')),
  'bw rbw bws': when('get(?! (?:username|uri|folder|template))|unlock|generate|secret list|list items'),
  'lpass keepassxc-cli': when('show'),
  'pass gopass passage': ([first = 'ls']) =>
    !/^(?:ls|list|find|search|grep|init|insert|edit|rm|mv|cp|git|help|version|sync|-.*)$/.test(first) &&
    'value',
  'get-secret get-azkeyvaultsecret': when('-asplaintext'),

  // Developers' tools.
  'gh glab': either(when('auth token|auth status .*(?:-t|--show-token)'), whenNamed('config get')),
  git: either(when('credential(?:-\\S+)? (?:fill|get)'), whenNamed('config')),
  'npm pnpm yarn pip poetry composer': either(when('token create'), whenNamed('get|config')),
  'docker-credential git-credential': when('get'),
  'firebase sf sfdx databricks': when('login:ci|secrets:access|auth token|org display'),
};

const JUDGES = new Map(
  Object.entries(PROGRAMS).flatMap(([names, judge]) => names.split(' ').map((name) => [name, judge])),
);

/** Everyday programs, which print a credential only when the command line names one or a file of them. */
const EVERYDAY =
  /^(?:cat|head|tail|type|less|more|grep|rg|sed|awk|node|bun|python3?|jq|gh|git|npm|pnpm|yarn)$/;
const SIGNS = new RegExp(
  [
    ...NAME_STEMS,
    String.raw`env|\.(?:npm|pypi)rc|\.vars`,
    String.raw`\b(?:${[...JUDGES.keys()].filter((name) => !EVERYDAY.test(name)).join('|')})\b`,
  ].join('|'),
  'i',
);

/** False for most command lines, which then need not be parsed. */
export const mayPrint = (line: string) => SIGNS.test(line);

export function printingOf(program: string, args: string[]): Printing | undefined {
  if (args.some((arg) => /^(?:--help|help|--version)$/.test(arg))) return undefined;
  return JUDGES.get(program.replace(/(?<=-credential)-.*/, ''))?.(args) || undefined;
}
