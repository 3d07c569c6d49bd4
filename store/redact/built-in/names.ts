// What a variable's or field's name says about its value.
import { type Hints, matchAt } from '../rule.js';

/**
 * `password`: anything that a person might choose. `secret`: a key or token, whatever it looks like.
 * `vague`: a name that ordinary data has too, so that only a generated value counts.
 */
export type NameKind = 'password' | 'secret' | 'vague';

/** Every name that `kindOfName` accepts holds one of these. */
export const NAME_STEMS = [
  ...['pass', 'pwd', '_pw', 'secret', 'token', 'key', 'cred', 'auth', 'bearer', 'jwt', 'salt', 'pepper'],
  ...['_pat', 'psk', 'sessid', 'mnemonic', 'seed_phrase', 'seedphrase'],
];

const WORD = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g;
const QUALIFIER =
  /^(prod|production|dev|development|staging|stage|test|live|local|old|new|current|previous|primary|secondary|backup|value|val|string|str|b|base|hex|raw|plain|plaintext|text|data|v|confirm|confirmation|ro|rw)$/;
const SECRET_KEY =
  /(api|secret|private|priv|access|auth|signing|encryption|encrypt|decryption|master|license|licence|client|account|app|application|admin|service|role|deploy|shared|subscription|consumer|hmac|aes|jwt|session|webhook|write|functions|storage|ssh|crypto)key$/;
const ORDINARY_KEY =
  /(public|pub|publishable|site|primary|foreign|partition|sort|range|row|cache|idempotency|object|s|dedupe?|lookup|routing|hash|host|map|index|group|query|unique|translation|message|record|websocket|project|issue|gpg)$/;
const SECRET_TOKEN =
  /(access|auth|api|refresh|bearer|bot|session|secret|security|private|personal|oauth|id|app|admin|deploy|service|client|user|github|gitlab|slack|npm|vault|jwt)token$/;
const ORDINARY_TOKEN =
  /^(page|next|prev|continuation|pagination|cursor|sync|cancel|cancellation|resume|idempotency|request|design|start|end|stop|eos|bos|pad|key|progress|lock)$/;

function kindOfWords(words: string[], shouted: boolean): NameKind | undefined {
  const last = words.at(-1) ?? '';
  const before = words.at(-2) ?? '';
  const ending = before + last;
  if (/(password|passwd|passphrase|passcode|mnemonic|seedphrase)s?$/.test(ending)) return 'password';
  if (/^(db|pg|ssh|smtp|store|key|require|user|admin|root)?(pass|pwd|pw)$/.test(last)) {
    if (/^(by|first|second|render|last|next|single|multi|one|two|old|compiler|tests?|should)$/.test(before))
      return;
    return words.length > 1 || last !== 'pass' || shouted ? 'password' : 'secret';
  }
  if (/secret$/.test(last) || last === 'psk')
    return /^(existing|pull|tls)$/.test(before) ? undefined : 'secret';
  if (/key$/.test(last)) {
    if (SECRET_KEY.test(ending)) return 'secret';
    return last === 'key' && !(ORDINARY_KEY.exec(before)?.[0] === before) ? 'vague' : undefined;
  }
  if (/token$/.test(last)) {
    if (ORDINARY_TOKEN.test(before)) return undefined;
    return SECRET_TOKEN.test(ending) || shouted ? 'secret' : 'vague';
  }
  if (/^(secrets|credentials?|creds|o?auth|bearer|jwt|salt|pepper|pat)$|sessid$/.test(last)) return 'vague';
  return /^(api|secret|access)(keys|tokens)$/.test(ending) ? 'vague' : undefined;
}

export const isShouted = (name: string) => /^[A-Z][A-Z\d_]*$/.test(name);

function classify(name: string): NameKind | undefined {
  const words = (name.slice(-80).match(WORD) ?? []).map((word) => word.toLowerCase());
  while (words.length > 1 && QUALIFIER.test(words.at(-1) ?? '')) words.pop();
  const kind = kindOfWords(words, isShouted(name));
  if (kind || !isShouted(name)) return kind;
  // `API_KEY_OPENAI` names a key; `API_KEY_ID` and `TOKEN_URL` name something about one.
  const isAbout =
    /^(id|ids|name|url|uri|file|path|arn|hash|sha|digest|fingerprint|prefix|type|header|chars|alphabet|regex|pattern)$/;
  const stem = kindOfWords(words.slice(0, -1), true);
  return stem && stem !== 'vague' && !isAbout.test(words.at(-1) ?? '') ? 'vague' : undefined;
}

/** A bare `key` is far more often a map's, so it needs more than a generated value. */
export const isBareKey = (name: string) => /^key$/i.test(name);

const MOST_REMEMBERED = 10_000;
const remembered = new Map<string, NameKind | 'none'>();

export function kindOfName(name: string): NameKind | undefined {
  let kind = remembered.get(name);
  if (!kind) {
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    kind = classify(name) ?? 'none';
    // A copy, since a slice would keep the whole text that it came from in memory.
    if (name.length <= 200) remembered.set(Buffer.from(name).toString(), kind);
  }
  return kind === 'none' ? undefined : kind;
}

/** Matched backwards. A label may be two words, as in `API Key:`, and the n of `\n` is no part of a name. */
const START_OF_NAME =
  /(?<=((?:(?:api|secret|access|private|auth|license) )?(?:(?!(?<=\\)[bfnrt])[\w.-]){0,60}))/iy;
const REST_OF_NAME = /[\w.-]{0,51}/y;
const LONG_RUN = /[\w+/=.~:|%!*$-]{16}/;
/** How far behind a name its value may start. */
const REACH = 160;

export function startOfName(text: string, stem: number) {
  START_OF_NAME.lastIndex = stem;
  return stem - (START_OF_NAME.exec(text)?.[1]?.length ?? 0);
}

/** Most names with "key" or "token" in them mean something else, or have no value that is long enough. */
export const nameHints: Hints = {
  texts: NAME_STEMS,
  confirm(text, at) {
    const end = at + (matchAt(REST_OF_NAME, text, at)?.length ?? 0);
    const kind = kindOfName(text.slice(startOfName(text, at), end));
    return kind === 'vague' ? LONG_RUN.test(text.slice(end, end + REACH)) : kind !== undefined;
  },
};
