// Picks the credentials out of what a command printed, and leaves its errors, labels and details.
import { isUtf8 } from 'node:buffer';
import { isObject, type Json, tryParseJson } from '../../base/json.js';
import { isLocation, isPlaceholder, isWordy, looksGenerated } from '../built-in/values.js';
import { withoutTerminalCodes } from '../views.js';
import { namesCredential } from './programs.js';

export interface Output {
  command: string;
  text: string;
  /** Whether it is all from commands that print a credential, so that any value in it is taken for one. */
  isOnlyCredentials: boolean;
}

const SHORTEST = 4;
const MOST_LINES = 2000;
const DEEPEST = 20;

/** What the agents put around a command's output. */
const FRAME =
  /^(?:```\w*|<.*exit code.*>|(?:Command|Directory|Error|Exit Code|Signal|Background PIDs|Process Group PGID|Command output|Wall time|Chunk ID):.*|Exit code \d+|Shell cwd was reset.*|.*\(empty\)|\(.* no (?:output|content)\))$/i;
const FRAME_LABEL = /^(?:Output|Stdout|Stderr): ?|<\/?(?:output|stdout|stderr|exitCode|bash-std\w+)>/g;
/** A certificate, a public key, and the place of a secret in Vault. */
const PUBLIC_BLOCK = /-----BEGIN (CERTIFICATE|PUBLIC KEY)-----[^-]*-----END \1-----|= Secret Path =+\s+\S+/g;
const MESSAGE =
  /\b(?:errors?|fatal|warn(?:ing)?|fail(?:ed|ure)?|denied|invalid|unable|cannot|can't|couldn't|isn't|not|no|expired|unauthorized|forbidden|usage|please|missing|refused|sealed|locked|required|unknown|timed|killed|traceback|fault|aborted|cancell?ed|running|enter|try|is|are|was|has|you|your|the|to|for|in|with)\b/i;
const FIELD =
  /^(?:export |declare -x |[-│|] )?["']?(?<name>[A-Za-z_][\w./-]{0,80})["']?(?: ?=(?![= ]*$) ?|: +| {1,2}[│|] {1,2}| {2}|\t)(?<value>\S.*)$/;
const LABEL = /^[\w.-]{1,40}[=:]/;
/** What secret managers call the secret itself. */
const VALUE_FIELD = /^(?:value|data|secret_?(?:string|binary)|plaintext|computed|raw|totp|otp)$/i;
const OUTPUT_FIELD = /^(?:output|stdout)$/;
const DETAIL_FIELD =
  /(?:^|[_. /-])(?:u?id|guid|arn|name|time|date|at|url|uri|path|version|type|kind|user|login|email|host|port|region|sha|hash|digest|etag|tenant|subscription|accessor|namespace|vault|created|updated|expires|expiration|by|reference|duration|database|engine|username|hostname|dbname)s?$/;
const ORDINARY =
  /^(?:arn:|(?:[\w/@-]+@)?v?\d+(?:\.\d+){1,3}(?:-[a-z]+[.\d]*)?$|\d{4}-\d\d-\d\d|[\w.+-]+@[\w-]+\.[a-z.]+$|sha\d+[:-]|[a-z]{2}(?:-[a-z]+)+-?\d$)/;
const FILE_OR_NAME = /^[\w./-]+\.[a-z]{1,5}$|^[a-z]+[-_]\d+$|^[A-Z]+(?:_[A-Z\d]+)+$/;
const HASH = /^(?:[\da-f]{7,12}|[\da-f]{40}|[\da-f]{64})$/;
const PRINTS_HASHES = /\b(?:git|docker|podman|sha\d*sum|md5sum)\b/;

const unquoted = (text: string) => /^(["'])(.*)\1$/.exec(text)?.[2] ?? text;
/** The value in `key=VALUE`, `[VALUE]` and Go's `map[key:VALUE]`. */
const bare = (word: string) => word.replace(/^(?:map\[)?[\w.-]{1,40}[=:](?=[^=])|^[[(<]|[\])>.]{1,4}$/g, '');
const inWords = (name: string) => name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();

/** A password may begin like a variable or a path, so those count only where they are made of words. */
const isValue = (text: string) =>
  text.length >= SHORTEST &&
  !text.includes('[REDACTED') &&
  !ORDINARY.test(text) &&
  !/^[a-z][a-z\d+]*:\/\//.test(text) &&
  !(
    (isPlaceholder(text) || isLocation(text)) &&
    (isWordy(text) || !/\d/.test(text) || /\*{3}|\.{3}/.test(text))
  );

const isOneWordMessage = (word: string) => /^[A-Za-z]+[.!]?$/.test(word) && MESSAGE.test(word);

/** As `Summer2024` and `tr0ub4dor&3` do. */
const looksChosen = (text: string) =>
  text.length >= 8 && /\d/.test(text) && /[a-z]/.test(text) && /[!#$%&*?@^]|^[A-Z][a-z]+\d{2,}$/.test(text);

/** It stands out even among the output of other programs. */
const looksSecret = (text: string) =>
  isValue(text) &&
  !/\s/.test(text) &&
  !FILE_OR_NAME.test(text) &&
  !isLocation(text) &&
  (looksGenerated(text, 10) || looksChosen(text));

class Picker {
  readonly found: string[] = [];
  readonly #commandWords: Set<string>;

  constructor(private readonly output: Output) {
    this.#commandWords = new Set(output.command.split(/[\s"';|&()]+|:-/));
  }

  inText(text: string, depth = 0) {
    const lines = withoutTerminalCodes(text)
      .text.replace(PUBLIC_BLOCK, '')
      .split(/[\r\n]+/, MOST_LINES)
      .map((line) => line.replace(FRAME_LABEL, '').trim())
      .filter((line) => line && !FRAME.test(line));
    const document = tryParseJson(lines.join('\n'));
    if (typeof document === 'object') return this.#inJson(document, '', depth);
    for (const line of lines) this.#inLine(line, lines.length === 1, depth);
  }

  #inLine(line: string, isAlone: boolean, depth: number) {
    const { isOnlyCredentials, command } = this.output;
    const document = /^[[{]/.test(line) ? tryParseJson(line) : undefined;
    const { name, value } =
      FIELD.exec(line.replace(/ {3,}/g, '  ').replace(/ {0,2}[,│|]$/, ''))?.groups ?? {};
    const words = line.split(/\s+/).map((word) => unquoted(word.replace(/,$/, '')));
    const [word = ''] = words;
    if (document !== undefined) this.#inJson(document, '', depth);
    else if (/\b(?:echo|printf)\b/.test(command) && this.#isEchoed(words)) this.#inEchoed(words);
    else if (name && value && (words.length > 1 || isWordy(name) || namesCredential(name))) {
      this.#inField(name, unquoted(value), depth);
    } else if (words.length === 1) {
      if (
        isOnlyCredentials
          ? isValue(word) && !isOneWordMessage(word) && /[\p{L}\d]/u.test(word) && !word.endsWith(':')
          : looksSecret(word)
      )
        this.#add(word);
    } else if (isOnlyCredentials && !MESSAGE.test(line)) {
      if (isAlone && /^\p{L}[^:\t]*[^.:]$/u.test(line) && !words.some(looksSecret)) this.#add(line);
      else this.#amongWords(words);
    }
    // Columns without a heading, and a value that only looks like a name with a value.
    if (isOnlyCredentials && name && looksGenerated(name)) this.#add(words.length > 1 ? name : line);
    if (isOnlyCredentials && line.includes('\t')) this.#amongWords(words);
  }

  /** Whether the command wrote some of the line itself, as `echo "mine: $API_KEY"` does. */
  #isEchoed(words: string[]) {
    const { command } = this.output;
    if (words.some((word) => LABEL.test(word) && command.includes(word.replace(/(?<=[=:]).*/, ''))))
      return true;
    const filledIn = words.filter((word) => !this.#commandWords.has(word));
    return (
      filledIn.length < words.length && words.length > 1 && filledIn.length < command.split(/[$`]/).length
    );
  }

  #inEchoed(words: string[]) {
    const filledIn = words.filter((word, at) => {
      const label = LABEL.exec(word)?.[0] ?? LABEL.exec(words[at - 1] ?? '')?.[0] ?? '';
      const isDetail = DETAIL_FIELD.test(inWords(label.slice(0, -1))) && !this.output.isOnlyCredentials;
      return !this.#commandWords.has(word) && !isDetail;
    });
    const value = bare(filledIn[0] ?? '');
    if (this.output.isOnlyCredentials && filledIn.length === 1 && isValue(value)) this.#add(value);
    else if (!MESSAGE.test(filledIn.join(' '))) this.#amongWords(filledIn);
  }

  #amongWords(words: string[]) {
    for (const value of words.map(bare)) if (looksSecret(value)) this.#add(value);
  }

  #inField(name: string, value: string, depth: number) {
    const { isOnlyCredentials } = this.output;
    const inner = /^[[{]/.test(value) ? tryParseJson(value) : undefined;
    if (inner !== undefined) return this.#inJson(inner, name, depth + 1);
    if (OUTPUT_FIELD.test(name) && depth < DEEPEST) return this.inText(value, depth + 1);
    const isSecret = namesCredential(name) || (isOnlyCredentials && VALUE_FIELD.test(name));
    const isMessage = /\s/.test(value) && MESSAGE.test(value);
    if (isSecret && !isMessage && isValue(value) && !/^(?:value|set|present)$/i.test(value)) {
      if (isOnlyCredentials || looksSecret(value)) this.#add(value);
      if (/\s/.test(value)) this.#amongWords(value.split(/\s+/));
    } else if (isOnlyCredentials && !DETAIL_FIELD.test(inWords(name)) && !isMessage) {
      this.#amongWords(value.split(/\s+/));
    }
  }

  #inJson(value: Json | undefined, name: string, depth: number): void {
    if (depth > DEEPEST) return;
    if (Array.isArray(value)) for (const item of value) this.#inJson(item, name, depth + 1);
    else if (isObject(value))
      for (const [key, item] of Object.entries(value)) this.#inJson(item, key, depth + 1);
    else if (typeof value === 'string') this.#inField(name, value, depth);
  }

  /** What the command line spells out was not fetched from anywhere. */
  #add(value: string) {
    const isTyped = this.#commandWords.has(value) || (isWordy(value) && this.output.command.includes(value));
    if (!isTyped) this.found.push(value);
  }
}

/** Kubernetes and others print a secret in base64, and the agent may go on to use it decoded. */
function decoded(value: string) {
  const bytes = Buffer.from(/^[A-Za-z\d+/]{8,}={0,2}$/.test(value) ? value : '', 'base64');
  const text = isUtf8(bytes) ? bytes.toString().trim() : '';
  return /^[!-~]+$/.test(text) && looksSecret(text) ? [text] : [];
}

export function credentialsIn(output: Output): string[] {
  const picker = new Picker(output);
  picker.inText(output.text);
  let values = picker.found;
  // Beside git, a hash is taken for the credential only when nothing else could be it.
  if (!output.isOnlyCredentials && PRINTS_HASHES.test(output.command)) {
    const others = values.filter((value) => !HASH.test(value));
    if (others.length > 0 || values.length === 1 || output.text.includes('[REDACTED')) values = others;
  }
  return [...new Set([...values, ...values.flatMap(decoded)])];
}
