import { assignmentRule } from './built-in/assignments.js';
import { commandRules } from './built-in/commands.js';
import { kubernetesSecretRule, registryLoginRule } from './built-in/encoded.js';
import { isSecretLiteral } from './built-in/literals.js';
import { kindOfName } from './built-in/names.js';
import { privateKeyRule } from './built-in/private-keys.js';
import { markupRule, passwordFileRule, webKeyRule } from './built-in/settings.js';
import { authorizationRule, cookieRule } from './built-in/web.js';
import { type TokenVisitor, visitTokens } from './json-tokens.js';
import { type Range, type Span, spansOf } from './rule.js';
import { isFieldName, isStructural } from './structure.js';
import type { JsonPath } from './types.js';
import { countBelow, jsonStringView, spansBehind, type View } from './views.js';

/** What a scan of JSON needs for the strings in it. */
interface TextScanner {
  readonly readsAll: boolean;
  nextHint(text: string, from: number): number;
  inText(text: string, layer: number): Span[];
  unlessExempt(text: string, spans: Span[]): Span[];
}

const HEADER_RULES = [authorizationRule, cookieRule, registryLoginRule];
const LINE_RULES = [privateKeyRule, markupRule, passwordFileRule, kubernetesSecretRule];
/** They go by one member of an object to hide another. */
const DOCUMENT_RULES = [webKeyRule, kubernetesSecretRule];
const ARGUMENT_RULES = [...commandRules, ...HEADER_RULES];
const OPAQUE_SHAPE = /^(?:data:[\w/+.-]{1,100};base64,)?[\w+/=\r\n-]{16}[\w+/=\r\n-]*$/;
/** From this length on, asking whether a string is opaque costs less than scanning it. */
const SURELY_BLOB = 16_384;
const NAME_FIELD = /^(?:name|key|ParameterKey)$/i;
const VALUE_FIELD = /^(?:Parameter)?value$/i;

const escapeMark = (mark: string) => JSON.stringify(mark).slice(1, -1);

/** One pass over the text of valid JSON. It decodes only the strings that hold a hint, or follow a key that does. */
export class JsonScan implements TokenVisitor {
  readonly #spans: Span[] = [];
  readonly #readsAll: boolean;
  #hint: number;
  /** The name that the next value goes by, where that name holds a hint. */
  #name: string | undefined;
  /** In `{"name": "DB_PASSWORD", "value": …}`, the name. */
  #siblingName: string | undefined;
  /** Neighbouring strings of an array: the lines of a file, or the words of a command. */
  #row: Range[] = [];
  #rowHasHint = false;

  constructor(
    private readonly scanner: TextScanner,
    private readonly json: string,
    private readonly layer: number,
    private readonly isOpaque?: (path: JsonPath, text: string) => boolean,
  ) {
    this.#readsAll = scanner.readsAll || json.includes('\x9b');
    this.#hint = scanner.nextHint(json, 0);
  }

  spans(): Span[] {
    if (!this.#readsAll && this.#hint === Infinity) return [];
    visitTokens(this.json, this);
    return this.#spans.concat(spansOf(DOCUMENT_RULES, this.json));
  }

  key(start: number, end: number) {
    const hasHint = this.#passHint(end);
    this.#name = undefined;
    if (!hasHint && !this.#readsAll && !this.#siblingName) return;
    const view = jsonStringView(this.json.slice(start, end));
    if (hasHint) this.#name = view.text;
    else if (VALUE_FIELD.test(view.text)) this.#name = this.#siblingName;
    if (!isFieldName(view.text)) this.#add(start, view, this.scanner.inText(view.text, this.layer));
  }

  string(start: number, end: number, path: JsonPath) {
    const hasHint = this.#passHint(end);
    const place = path[path.length - 1];
    if (typeof place === 'number') {
      this.#row.push([start, end]);
      this.#rowHasHint ||= hasHint;
    }
    if (!hasHint && !this.#readsAll && this.#name === undefined) return;
    const view = jsonStringView(this.json.slice(start, end));
    const { text } = view;
    if (hasHint && typeof place === 'string' && NAME_FIELD.test(place)) this.#siblingName = text;
    if (text.length >= SURELY_BLOB && this.#isOpaque(path, text)) return;
    let spans = this.scanner.inText(text, this.layer).concat(this.#byName(text));
    if (spans.length === 0) return;
    // A signature may hold a key's prefix by chance, but a string that is mostly a key is no signature.
    const isChance = spans.every((span) => (span.end - span.start) * 2 < text.length) || text.length > 400;
    if (isChance && this.#isOpaque(path, text)) return;
    if (isStructural(path, text)) spans = spans.filter(({ rule }) => !rule.isCustom);
    this.#add(start, view, spans);
  }

  number(start: number, end: number) {
    const isPassword = this.#name && end - start >= 4 && /pass(?:word|wd|code)$/i.test(this.#name);
    if (isPassword) this.#spans.push({ start, end, rule: assignmentRule, mark: `"${assignmentRule.mark}"` });
  }

  bracket(bracket: string) {
    if (this.#rowHasHint && this.#row.length > 1) this.#scanRow();
    if (this.#row.length > 0) this.#row = [];
    this.#rowHasHint = false;
    this.#siblingName = undefined;
    if (bracket !== '[') this.#name = undefined;
  }

  /** Whether the token that ends at `end` holds a hint. */
  #passHint(end: number) {
    if (this.#hint >= end) return false;
    this.#hint = this.scanner.nextHint(this.json, end);
    return true;
  }

  #isOpaque(path: JsonPath, text: string) {
    return this.isOpaque?.(path, text) === true && OPAQUE_SHAPE.test(text);
  }

  /** What is secret about a value because of what it is called. */
  #byName(value: string): Span[] {
    const name = this.#name;
    if (name === undefined) return [];
    const kind = kindOfName(name);
    if (kind && isSecretLiteral(name, kind, value)) {
      const whole = { start: 0, end: value.length, rule: assignmentRule, mark: assignmentRule.mark };
      return this.scanner.unlessExempt(value, [whole]);
    }
    if (!/(?:authorization|cookie|auth)$/i.test(name)) return [];
    const header = `${name}: ${value}`;
    const shift = header.length - value.length;
    return this.scanner
      .unlessExempt(header, spansOf(HEADER_RULES, header))
      .filter(({ start }) => start >= shift)
      .map((span) => ({ ...span, start: span.start - shift, end: span.end - shift }));
  }

  #scanRow() {
    const views = this.#row.map((range) => jsonStringView(this.json.slice(...range)));
    const texts = views.map(({ text }) => text);
    let offset = 0;
    const offsets = texts.map(({ length }) => (offset += length + 1) - length - 1);
    for (const [rules, joint] of [
      [LINE_RULES, '\n'],
      [ARGUMENT_RULES, ' '],
    ] as const) {
      const joined = texts.join(joint);
      for (const span of this.scanner.unlessExempt(joined, spansOf(rules, joined))) {
        for (let at = countBelow(offsets, span.start + 1) - 1; (offsets[at] ?? Infinity) < span.end; at++) {
          const view = views[at];
          const from = offsets[at] ?? 0;
          const range = this.#row[at];
          if (!view || !range) break;
          // A diff's sign stays, so that its lines are still counted.
          const sign = span.start < from && /^[-+ ]/.test(view.text) ? 1 : 0;
          const part = {
            start: Math.max(sign, span.start - from),
            end: Math.min(view.text.length, span.end - from),
          };
          if (part.end > part.start) this.#add(range[0], view, [{ ...span, ...part }]);
        }
      }
    }
  }

  #add(offset: number, view: View, spans: readonly Span[]) {
    for (const { start, end, rule, mark } of spansBehind(view, spans)) {
      this.#spans.push({ start: offset + start, end: offset + end, rule, mark: escapeMark(mark) });
    }
  }
}
