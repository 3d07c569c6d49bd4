import { tryParseJson } from '../base/json.js';
import { base64Rule, encodedTexts, nextEncoded } from './base64.js';
import { builtInRules } from './built-in/all.js';
import { isLogin } from './built-in/encoded.js';
import { vendorRules } from './built-in/vendors.js';
import { HintIndex } from './hints.js';
import { JsonScan } from './json-scan.js';
import { type Hints, type Rule, type Span, spansOf } from './rule.js';
import { coveredBy } from './spans.js';
import {
  hasTerminalCodes,
  spansBehind,
  withBlankedTerminalCodes,
  withoutEscapes,
  withoutTerminalCodes,
} from './views.js';

export interface RuleSet {
  custom: readonly Rule[];
  /** Text that is known to be harmless. */
  allowed: readonly string[];
  /** They hide values that are known to be secret, allowed or not. */
  known: readonly Rule[];
}

/** How many layers of quoting are undone: JSON in a string, in JSON in a string, and so on. */
const MOST_LAYERS = 5;
const PRINTABLE = Array.from({ length: 95 }, (_, at) => String.fromCharCode(32 + at));
/** Escapes that could spell a hint, or part one, without showing it. */
const ESCAPE_HINTS: Hints = {
  texts: ['\\u00', '\\x1b', '\\033', '\\e[', ...PRINTABLE.map((character) => `\\/${character}`)],
};
const BUILT_IN_MARKS = builtInRules.map(({ mark }) => mark);

const indexes = new WeakMap<readonly Rule[], HintIndex>();

function indexWith(custom: readonly Rule[]) {
  const index =
    indexes.get(custom) ??
    new HintIndex([ESCAPE_HINTS, ...[...builtInRules, ...custom].flatMap(({ hints }) => hints ?? [])]);
  indexes.set(custom, index);
  return index;
}

const worthTrying = (rules: readonly Rule[], found: ReadonlySet<Hints>) =>
  rules.filter(({ hints }) => !hints || found.has(hints));

const isJsonDocument = (text: string) => /^\s{0,80}[[{]/.test(text) && tryParseJson(text) !== undefined;

/** Finds what a set of rules would hide, through colour codes, escapes, nested JSON and base64. */
export class Scanner {
  /** Whether some rule has no hints, and so must see every string. */
  readonly readsAll: boolean;
  readonly #added: readonly Rule[];
  readonly #addedMarks: readonly string[];
  readonly #index: HintIndex;

  constructor(private readonly rules: RuleSet) {
    this.#added = [...rules.known, ...rules.custom];
    this.#addedMarks = [...new Set(this.#added.map(({ mark }) => mark))];
    this.#index = indexWith(rules.custom);
    this.readsAll = this.#added.some(({ hints }) => !hints);
  }

  /** Where a rule might next find something, in a text or in the JSON that encodes it. */
  nextHint(text: string, from: number) {
    const hint = this.#index.next(text, from);
    return Math.min(hint, nextEncoded(text, from, hint)?.start ?? Infinity);
  }

  /** In no order, and possibly overlapping. */
  inText(text: string, layer = 0): Span[] {
    if (!hasTerminalCodes(text)) return this.#inPlainText(text, layer);
    const view = withoutTerminalCodes(text);
    const joined = spansBehind(view, this.#inPlainText(view.text, layer));
    // A code may be all that parts a key from the word before it.
    const parted = withBlankedTerminalCodes(text);
    const keys = spansOf(worthTrying(vendorRules, this.#index.allIn(parted)), parted);
    return joined.concat(this.unlessExempt(parted, keys));
  }

  /** Drops the spans that lie within a mark, so that a second pass changes nothing, or within allowed text. */
  unlessExempt(text: string, spans: Span[]): Span[] {
    if (spans.length === 0) return spans;
    const isMark = coveredBy(text, this.#addedMarks.concat(text.includes('[REDACTED') ? BUILT_IN_MARKS : []));
    const isAllowed = coveredBy(text, this.rules.allowed);
    return spans.filter(
      (span) => !isMark(span) && (this.rules.known.includes(span.rule) || !isAllowed(span)),
    );
  }

  #inPlainText(text: string, layer: number): Span[] {
    const hints = this.#index.allIn(text);
    if (hints.size === 0 && !this.readsAll && !nextEncoded(text, 0, Infinity)) return [];
    const added = spansOf(worthTrying(this.#added, hints), text);
    const mayNest = layer < MOST_LAYERS;
    if (mayNest && isJsonDocument(text)) {
      const inner = new JsonScan(this, text, layer + 1).spans();
      // A team's rule may span a key and its value. Where it also matched inside a string, that match keeps the JSON whole.
      const starts = new Set(inner.map(({ start }) => start));
      return this.unlessExempt(text, inner.concat(added.filter(({ start }) => !starts.has(start))));
    }
    const builtIn = hints.size > 0 ? spansOf(worthTrying(builtInRules, hints), text) : [];
    const view = mayNest && text.includes('\\') ? withoutEscapes(text) : undefined;
    const escaped = view && view.text !== text ? spansBehind(view, this.inText(view.text, layer + 1)) : [];
    return this.unlessExempt(
      text,
      builtIn.concat(added, escaped, mayNest ? this.#inBase64(text, layer) : []),
    );
  }

  /** A run is hidden whole, since a part of base64 cannot be replaced. */
  #inBase64(text: string, layer: number): Span[] {
    return [...encodedTexts(text)]
      .filter(({ decoded }) => isLogin(decoded) || this.inText(decoded, layer + 1).length > 0)
      .map(({ range: [start, end] }) => ({ start, end, rule: base64Rule, mark: base64Rule.mark }));
  }
}
