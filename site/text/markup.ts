import MarkdownIt, { type StateCore } from 'markdown-it';
import { languageNamed } from './languages.js';
import { escapeText, PlainMarkup } from './plain.js';

const SAFE_LINK = /^(https?:\/\/|mailto:)/i;
const TASK = /^\[([ xX~])\] /;
const TASK_STATES: Record<string, string> = { ' ': 'pending', '~': 'in_progress' };

const linkTo = (address: string, html: string) =>
  `<a href="${escapeText(address).replaceAll('"', '&quot;')}" rel="noreferrer">${html}</a>`;

/** The only way from a ledger's text to HTML. Whatever the text holds, it stays text. */
export class Markup extends PlainMarkup {
  #parser: ReturnType<typeof MarkdownIt> | undefined;

  markdown(source: string) {
    return (this.#parser ??= this.#newParser()).render(source);
  }

  /** What a person typed, with every sign and space. A web address in it is also a link. */
  typed(source: string) {
    const { linkify } = (this.#parser ??= this.#newParser());
    const links = (linkify.match(source) ?? []).filter(({ raw }) => SAFE_LINK.test(raw));
    let html = '';
    let end = 0;
    for (const { index, lastIndex, raw } of links) {
      html += this.text(source.slice(end, index)) + linkTo(raw, this.text(raw));
      end = lastIndex;
    }
    return `<p class="typed">${html}${this.text(source.slice(end))}</p>`;
  }

  /** Its source, until the browser has drawn it. */
  diagram(source: string) {
    return `<figure class="diagram"><pre tabindex="0"><code>${this.text(source)}</code></pre></figure>`;
  }

  #code(source: string, name: string) {
    if (name.toLowerCase() === 'mermaid') return this.diagram(source);
    const language = languageNamed(name);
    return `<pre tabindex="0"><code${language ? ` data-language="${language}"` : ''}>${this.text(source)}</code></pre>`;
  }

  #newParser() {
    const parser = new MarkdownIt({ html: false, breaks: true, linkify: true });
    parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
    parser.core.ruler.push('adapt', adapt);
    const { rules } = parser.renderer;
    rules.text = (tokens, at) => this.text(tokens[at]?.content ?? '');
    rules.code_inline = (tokens, at) => `<code>${this.text(tokens[at]?.content ?? '')}</code>`;
    rules.fence = rules.code_block = (tokens, at) =>
      this.#code(tokens[at]?.content ?? '', tokens[at]?.info.trim().split(/[\s:{]/)[0] ?? '');
    rules.table_open = () => '<div class="scroll" tabindex="0"><table>';
    rules.table_close = () => '</table></div>';
    // An image is never loaded: that would tell its host who reads the ledger.
    rules.image = (tokens, at) => {
      const source = String(tokens[at]?.attrGet('src') ?? '');
      const label = `Image: ${this.text(tokens[at]?.content || source)}`;
      return SAFE_LINK.test(source) ? linkTo(source, label) : label;
    };
    return parser;
  }
}

const markups = new Map<string, Markup>();

/** A parser is slow to set up, and most sessions share their marks. */
export function markupFor(customMarks: readonly string[] = []) {
  const key = JSON.stringify(customMarks);
  const markup = markups.get(key) ?? new Markup(customMarks);
  markups.set(key, markup);
  return markup;
}

/** Keeps a message's headings below the page's own, turns tasks into checklists, and unlinks all but the web. */
function adapt({ tokens }: StateCore) {
  for (const [at, token] of tokens.entries()) {
    if (token.type === 'heading_open') token.attrSet('class', token.tag);
    if (token.type.startsWith('heading_')) token.tag = 'h3';

    const [first] = token.children ?? [];
    const item = tokens[at - 2];
    const task = item?.type === 'list_item_open' && first?.type === 'text' && TASK.exec(first.content);
    if (task) {
      item.attrSet('data-task', TASK_STATES[task[1] ?? ''] ?? 'completed');
      first.content = first.content.slice(task[0].length);
    }

    let tag = 'a';
    for (const child of token.children ?? []) {
      if (child.type === 'link_open') {
        const target = String(child.attrGet('href') ?? '');
        tag = SAFE_LINK.test(target) ? 'a' : 'span';
        if (tag === 'a') child.attrSet('rel', 'noreferrer');
        else child.attrs = [['title', target]];
      }
      if (child.type.startsWith('link_')) child.tag = tag;
    }
  }
}
