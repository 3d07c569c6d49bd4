// Plain text as HTML. The browser uses this too, for text that it loads on demand.

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export const escapeText = (text: string) => text.replace(/[&<>]/g, (character) => ENTITIES[character] ?? '');

const linesOf = (text: string) => text.replace(/\r?\n$/, '').split(/\r?\n/);

export type Format = 'text' | 'diff' | 'lines';

export class PlainMarkup {
  readonly #marks: RegExp;

  /** `customMarks` are what the ledger's own redaction rules leave in place of a match. */
  constructor(customMarks: readonly string[] = []) {
    const literals = customMarks.filter(Boolean).map((mark) => mark.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
    this.#marks = new RegExp(`(${['\\[REDACTED[\\w:-]{0,60}\\]', ...literals].join('|')})`);
  }

  /** Escaped, with redactions marked. */
  text(text: string) {
    return text
      .split(this.#marks)
      .map((piece, at) => (at % 2 ? `<mark class="redacted">${escapeText(piece)}</mark>` : escapeText(piece)))
      .join('');
  }

  /** Unified-diff lines. The styles draw their signs, so that what is left is code. */
  diff(diff: string) {
    const html = linesOf(diff).map((line) => {
      if (/^[@\\]/.test(line)) return `<i>${this.text(line)}\n</i>`;
      const tag = { '+': 'ins', '-': 'del' }[line.charAt(0)] ?? 'span';
      return `<${tag}>${this.text(line.replace(/^[-+ ]/, ''))}\n</${tag}>`;
    });
    return html.join('');
  }

  /** An element for each line, which the styles number. */
  lines(text: string) {
    return linesOf(text)
      .map((line) => `<span>${this.text(line)}\n</span>`)
      .join('');
  }
}
