import { tryParseJson } from '../json.js';
import { builtInRules } from './built-in/all.js';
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
  /** Hides values that are known to be secret, allowed or not. */
  known: readonly Rule[];
}

/** How many layers of quoting are undone: JSON in a string, in JSON in a string, and so on. */
const MOST_LAYERS = 5;
/** Escapes that could spell a hint, or part one, without showing it. */
const ESCAPE_HINTS: Hints = {
  texts: [
    '\\u0',
    '\\x1b',
    '\\033',
    '\\e[',
    ...Array.from({ length: 96 }, (_, at) => `\\/${String.fromCharCode(32 + at)}`),
  ],
};
const BUILT_IN_MARKS = builtInRules.map(({ mark }) => mark);

let builtInHints: HintIndex | undefined;

const hintIndex = () =>
  (builtInHints ??= new HintIndex([ESCAPE_HINTS, ...builtInRules.flatMap(({ hints }) => hints ?? [])]));

const hinted = (rules: readonly Rule[], found: Set<Hints>) =>
  found.size ? rules.filter(({ hints }) => hints && found.has(hints)) : [];

const isJsonDocument = (text: string) => /^\s{0,80}[[{]/.test(text) && tryParseJson(text) !== undefined;

/** Finds what a set of rules would hide, through colour codes, escapes and nested JSON. */
export class Scanner {
  /** The rules without hints, which must see every string. */
  readonly addedRules: readonly Rule[];
  readonly #marks: readonly string[];

  constructor(private readonly rules: RuleSet) {
    this.addedRules = [...rules.known, ...rules.custom];
    this.#marks = [...new Set(this.addedRules.map(({ mark }) => mark))];
  }

  /** Where a built-in rule might next find something, in a text or in the JSON that encodes it. */
  nextHint(text: string, from: number) {
    return hintIndex().next(text, from);
  }

  /** In no order, and possibly overlapping. */
  inText(text: string, layer = 0): Span[] {
    if (hasTerminalCodes(text)) {
      const view = withoutTerminalCodes(text);
      if (view.text !== text) {
        const parted = withBlankedTerminalCodes(text);
        const vendors = hinted(vendorRules, hintIndex().allIn(parted));
        const joined = spansBehind(view, this.#inPlainText(view.text, layer));
        const isSeen = new Set(joined.map(({ start }) => start));
        const isAllowed = this.rules.allowed.some((allowed) => view.text.includes(allowed));
        const more = isAllowed ? [] : this.unlessExempt(parted, spansOf(vendors, parted));
        return joined.concat(more.filter(({ start }) => !isSeen.has(start)));
      }
    }
    return this.#inPlainText(text, layer);
  }

  /** Drops the spans that lie within a mark, so that a second pass changes nothing, or within allowed text. */
  unlessExempt(text: string, spans: Span[]): Span[] {
    if (spans.length === 0) return spans;
    const isMark = coveredBy(
      text,
      text.includes('[REDACTED') ? [...this.#marks, ...BUILT_IN_MARKS] : this.#marks,
    );
    const isAllowed = coveredBy(text, this.rules.allowed);
    return spans.filter(
      (span) => !isMark(span) && (this.rules.known.includes(span.rule) || !isAllowed(span)),
    );
  }

  #inPlainText(text: string, layer: number): Span[] {
    const hints = hintIndex().allIn(text);
    if (hints.size === 0 && this.addedRules.length === 0) return [];
    const mayNest = layer < MOST_LAYERS;
    if (mayNest && isJsonDocument(text)) {
      const inner = new JsonScan(this, text, layer + 1).spans();
      // A team's rule may span a key and its value. Where it also matched inside a string, that match keeps the JSON whole.
      const starts = new Set(inner.map(({ start }) => start));
      const across = spansOf(this.addedRules, text).filter(({ start }) => !starts.has(start));
      return this.unlessExempt(text, inner.concat(across));
    }
    const direct = spansOf([...hinted(builtInRules, hints), ...this.addedRules], text);
    const view = mayNest && text.includes('\\') ? withoutEscapes(text) : undefined;
    const escaped = view && view.text !== text ? spansBehind(view, this.inText(view.text, layer + 1)) : [];
    return this.unlessExempt(text, direct.concat(escaped));
  }
}
