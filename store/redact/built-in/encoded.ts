// Credentials that are known to be in base64 by where they stand.
import { builtInRule, matchAt, type Range, secretsOf } from '../rule.js';
import { isRealPassword } from './literals.js';
import { isWordy } from './values.js';

const LOGIN = /^[A-Za-z_][\w.@+$-]{0,80}:(?<password>[!-~]{4,})\n?$/;
const AUTH = /auth["']?\s?[:=]\s?["']?(?<secret>[A-Za-z\d+/]{8,}={0,2})/gi;
const AFTER_AUTH = /auth\\*["']?\s?[:=]\s?\\*["']?[A-Za-z\d+/]{8}/iy;

/** Whether a decoded text is `user:password`. The ids and cursors of APIs have the same form, with other contents. */
export function isLogin(decoded: string) {
  const password = LOGIN.exec(decoded)?.groups?.password ?? '';
  return (
    /^(?=.*\d)(?=.*[A-Za-z])[^:/{]{8,}$/.test(password) &&
    !/^[\da-f-]+$|^[A-Za-z]+[-_]?\d+$/.test(password) &&
    isRealPassword(password) &&
    (!isWordy(password) || /[!#$%&*@]/.test(password))
  );
}

export const registryLoginRule = builtInRule('registry-login', {
  definition: 'user:password in base64, as "auth" of Docker and npm',
  hints: { texts: ['auth'], confirm: (text, at) => matchAt(AFTER_AUTH, text, at) !== undefined },
  find: (text) =>
    secretsOf(AUTH, text, (secret) => {
      const password = LOGIN.exec(Buffer.from(secret, 'base64').toString('latin1'))?.groups?.password;
      return password !== undefined && isRealPassword(password);
    }),
});

const CERTIFICATE = 'LS0tLS1CRUdJTiBDRVJU';
const isEncoded = (value: string) => !value.startsWith(CERTIFICATE) && value.length % 4 === 0;

/** After a listing's line number or a diff's sign. An item's dash counts as indentation. */
const YAML_LINE = /^(?:[ \t]*\d+[\t→]|\+|-(?! \w))?(?<indent> *(?<dash>- )?)(?<rest>.*?)\r?$/;
const YAML_VALUE = /^(?:[\w.-]+: +["']?)?(?<value>[A-Za-z\d+/]{2,}={0,2})["']?\s*(?:#.*)?$/d;

function yamlLines(text: string) {
  let start = 0;
  return text.split('\n').map((line) => {
    const { indent = '', dash, rest = '' } = YAML_LINE.exec(line)?.groups ?? {};
    const at = start + line.lastIndexOf(rest);
    start += line.length + 1;
    // A mapping ends at a line that is less indented, and a new document is less indented than any.
    const depth = /^(?:--+|`{3}.*)$/.test(rest) ? -1 : rest ? indent.length : Infinity;
    return { depth, startsItem: dash !== undefined, rest, at };
  });
}

function* inYaml(text: string): Iterable<Range> {
  const lines = yamlLines(text);
  const depthAt = (index: number) => lines[index]?.depth ?? -1;
  let done = 0;
  for (const [index, { rest, depth }] of lines.entries()) {
    if (index < done || !/^kind: *["']?Secret["']?\s*(?:#.*)?$/.test(rest)) continue;
    const startsMapping = (at: number) => lines[at]?.startsItem && depthAt(at) === depth;
    let first = index;
    while (first > done && !startsMapping(first) && depthAt(first - 1) >= depth) first--;
    done = index + 1;
    while (depthAt(done) >= depth && !startsMapping(done)) done++;
    let isData = false;
    for (const line of lines.slice(first, done)) {
      if (line.depth === depth) isData = /^data:\s*$/.test(line.rest);
      const [start, end] = (isData && YAML_VALUE.exec(line.rest)?.indices?.groups?.value) || [0, 0];
      if (end > start && isEncoded(line.rest.slice(start, end))) yield [line.at + start, line.at + end];
    }
  }
}

const JSON_PARTS = /"kind": ?"(?<kind>\w+)"|"data": ?\{[^{}]*\}/g;
const JSON_VALUE = /: ?"(?<secret>[A-Za-z\d+/]{2,}={0,2})(?=")/g;

/** The data belongs to the nearer of the kinds before and after it. */
function* inJson(text: string): Iterable<Range> {
  const parts = [...text.matchAll(JSON_PARTS)];
  for (const [at, data] of parts.entries()) {
    if (data.groups?.kind) continue;
    const before = parts[at - 1];
    const after = parts[at + 1];
    const gapAfter = (after?.index ?? Infinity) - data.index - data[0].length;
    const owner = data.index - (before?.index ?? -Infinity) < gapAfter ? before : after;
    if (owner?.groups?.kind !== 'Secret') continue;
    for (const [start, end] of secretsOf(JSON_VALUE, data[0], isEncoded))
      yield [data.index + start, data.index + end];
  }
}

export const kubernetesSecretRule = builtInRule('kubernetes-secret', {
  definition: 'the data of a Kubernetes Secret, in YAML or JSON, but for certificates',
  hints: {
    texts: ['Secret'],
    keepsCase: true,
    confirm: (text, at) => /kind[\\"']*: ?[\\"']*$/.test(text.slice(Math.max(0, at - 16), at)),
  },
  *find(text) {
    if (!text.includes('Secret')) return;
    if (/kind: *["']?Secret/.test(text) && text.includes('\n')) yield* inYaml(text);
    if (/"kind": ?"Secret"/.test(text)) yield* inJson(text);
  },
});
