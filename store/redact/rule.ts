export type Range = readonly [start: number, end: number];

/** A cheap sign that a rule may match. It is looked for in a text and in the JSON that encodes one alike. */
export interface Hints {
  /** Of three characters or more. One of them, in any case, is in every text in which the rule finds something. */
  texts: readonly string[];
  /** Whether they only count as they are written, which spares looking at common syllables. */
  keepsCase?: boolean;
  /** Looks closer at a hint that is common in ordinary text. */
  confirm?: (text: string, at: number) => boolean;
}

export interface Rule {
  /** Safe to print: a custom rule is named by its file and line, never by its pattern. */
  name: string;
  /** What stands in place of a match. */
  mark: string;
  /** What the rule looks for, as `redact rules` shows it and the manifest records it. */
  definition: string;
  /** A rule without hints is tried on every string. */
  hints?: Hints;
  /** From a REDACT.md, or otherwise able to match the ids and field names of a record. */
  isCustom?: boolean;
  /** The text of a `literal` rule. */
  literal?: string;
  find: (text: string) => Iterable<Range>;
}

/** A stretch of text to hide. */
export interface Span {
  start: number;
  end: number;
  rule: Rule;
  /** The rule's mark, escaped as the text around it is. */
  mark: string;
}

export const builtInRule = (name: string, rule: Omit<Rule, 'name' | 'mark'>): Rule => ({
  name,
  mark: `[REDACTED_${name.toUpperCase().replaceAll('-', '_')}]`,
  ...rule,
});

/** Where each match of a global pattern ends with its group `secret`, if `accept` agrees. */
export function* secretsOf(
  pattern: RegExp,
  text: string,
  accept: (secret: string, match: RegExpExecArray) => boolean,
): Iterable<Range> {
  for (const match of text.matchAll(pattern)) {
    const secret = match.groups?.secret ?? match[0];
    const end = match.index + match[0].length;
    if (accept(secret, match)) yield [end - secret.length, end];
  }
}

export function* occurrences(text: string, wanted: string): Iterable<Range> {
  for (let at = text.indexOf(wanted); at >= 0; at = text.indexOf(wanted, at + wanted.length)) {
    yield [at, at + wanted.length];
  }
}

export function spansOf(rules: Iterable<Rule>, text: string): Span[] {
  const spans: Span[] = [];
  for (const rule of rules) {
    for (const [start, end] of rule.find(text))
      if (end > start) spans.push({ start, end, rule, mark: rule.mark });
  }
  return spans;
}

export function matchAt(sticky: RegExp, text: string, at: number) {
  sticky.lastIndex = at;
  return sticky.exec(text)?.[0];
}
