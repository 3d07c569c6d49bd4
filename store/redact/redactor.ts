import { isUtf8 } from 'node:buffer';
import { createHash, scryptSync } from 'node:crypto';
import type { Json } from '../base/json.js';
import { sniffUnicode } from '../base/text/decode.js';
import { BUILT_IN_REVISION, builtInRules } from './built-in/all.js';
import { JsonScan } from './json-scan.js';
import { knownSecretsRule } from './known-secrets.js';
import { printedRule } from './printed/rule.js';
import type { Rule, Span } from './rule.js';
import { type RuleSet, Scanner } from './scanner.js';
import { mergeSpans, replaceSpans } from './spans.js';
import type {
  IsOpaque,
  JsonPath,
  Match,
  Redacted,
  RedactedBytes,
  RedactedRecord,
  Redactor,
} from './types.js';

/** A mark can complete a match that was not there before, so passes repeat until one finds nothing. */
const MOST_PASSES = 8;
const NO_RULES: readonly Rule[] = [];
const ESCAPED_SURROGATE = /\\\\|\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|(\\ud[89a-f][\da-f]{2})/gi;

function withoutLoneSurrogates(json: string) {
  const escapesOne = json.includes('\\u') && /\\ud[89a-f]/i.test(json);
  const mended = escapesOne
    ? json.replace(ESCAPED_SURROGATE, (kept, lone) => (lone ? '\uFFFD' : kept))
    : json;
  return mended.toWellFormed();
}

function hideAll(original: string, find: (text: string) => Span[]) {
  let text = original;
  let count = 0;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const spans = find(text);
    if (spans.length === 0) break;
    const merged = mergeSpans(spans);
    text = replaceSpans(text, merged);
    count += merged.length;
  }
  return { text: text as Redacted, count };
}

export function hashManifest({ custom, allowed }: Pick<RuleSet, 'custom' | 'allowed'>) {
  const describe = (rules: readonly Rule[]) => rules.map(({ definition, mark }) => [definition, mark]);
  const builtIn = JSON.stringify([BUILT_IN_REVISION, describe(builtInRules), allowed.toSorted()]);
  const hash = createHash('sha256').update(builtIn).digest();
  if (custom.length === 0) return hash.toString('hex');
  // A personal rule may name a guessable secret, and the hash is published: make each guess costly.
  return scryptSync(JSON.stringify(describe(custom)), hash, hash.length, { N: 4096 }).toString('hex');
}

const toMatches = (spans: Span[]): Match[] =>
  mergeSpans(spans).map(({ rule, start, end }) => ({ rule: rule.name, start, end }));

class RuleRedactor implements Redactor {
  readonly customMarks: readonly string[];
  readonly #scanner: Scanner;
  #manifestHash: string | undefined;

  constructor(private readonly rules: RuleSet) {
    this.#scanner = new Scanner(rules);
    this.customMarks = [...new Set(rules.custom.map(({ mark }) => mark))];
  }

  get manifestHash() {
    return (this.#manifestHash ??= hashManifest(this.rules));
  }

  text(text: string) {
    return hideAll(text.toWellFormed(), (current) =>
      this.#scanner.inText(current),
    ).text.toWellFormed() as Redacted;
  }

  bytes(bytes: Buffer) {
    const unicode = bytes.length % 2 === 0 ? sniffUnicode(bytes) : 'utf-8';
    // Latin-1 gives every byte back as it was, whatever the file really is.
    const encodings = [unicode === 'utf-8' ? [] : [unicode], isUtf8(bytes) ? 'utf8' : 'latin1'].flat();
    return encodings.reduce((current, encoding) => {
      const swapped = (buffer: Buffer) => (encoding === 'utf-16be' ? Buffer.from(buffer).swap16() : buffer);
      const name = encoding === 'utf8' || encoding === 'latin1' ? encoding : 'utf16le';
      const { text, count } = hideAll(swapped(current).toString(name), (each) => this.#scanner.inText(each));
      return count ? swapped(Buffer.from(text, name)) : current;
    }, bytes) as RedactedBytes;
  }

  value<T>(value: T): T {
    return value === undefined ? value : (JSON.parse(this.jsonLine(value)) as T);
  }

  json(value: unknown) {
    return `${this.#hideInJson(JSON.stringify(value, null, 2)).text}\n` as Redacted;
  }

  jsonLine(value: unknown) {
    return this.#hideInJson(JSON.stringify(value)).text;
  }

  record(line: string, parsed: Json, isOpaque?: IsOpaque): RedactedRecord {
    const { text, count } = this.#hideInJson(
      line,
      isOpaque && ((path, each) => isOpaque(parsed, path, each)),
    );
    return { line: text, value: text === line ? parsed : (JSON.parse(text) as Json), count };
  }

  find(text: string) {
    return toMatches(this.#scanner.inText(text));
  }

  findInRecord(line: string, parsed: Json, isOpaque?: IsOpaque) {
    const isKept = isOpaque && ((path: JsonPath, text: string) => isOpaque(parsed, path, text));
    return toMatches(new JsonScan(this.#scanner, line, 0, isKept).spans());
  }

  withSecrets(values: Iterable<string>): Redactor {
    const rule = knownSecretsRule(values);
    return rule ? new RuleRedactor({ ...this.rules, known: [...this.rules.known, rule] }) : this;
  }

  withPrinted(values: readonly string[]): Redactor {
    const hidden = values.filter((value) => !this.rules.allowed.includes(value));
    if (hidden.length === 0) return this;
    return new RuleRedactor({ ...this.rules, known: [...this.rules.known, printedRule(hidden)] });
  }

  #hideInJson(json = 'null', isOpaque?: (path: JsonPath, text: string) => boolean) {
    return hideAll(withoutLoneSurrogates(json), (text) =>
      new JsonScan(this.#scanner, text, 0, isOpaque).spans(),
    );
  }
}

/** The built-in rules, then `custom`. */
export const createRedactor = (
  custom: readonly Rule[] = NO_RULES,
  allowed: readonly string[] = [],
): Redactor => new RuleRedactor({ custom, allowed: allowed.filter(Boolean), known: [] });
