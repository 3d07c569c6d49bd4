import { assetUrl, importAsset } from './assets.js';
import { element, fetchOk } from './dom.js';
import type * as Highlighter from './lazy/highlighter.js';

type Grammar = Parameters<typeof Highlighter.colouredRuns>[1];

const MOST_CHARACTERS = 100_000;
const grammars = new Map<string, Promise<Grammar>>();

function grammarOf(language: string) {
  const grammar =
    grammars.get(language) ??
    fetchOk(assetUrl(`grammar-${language}.json`)).then((response) => response.json() as Promise<Grammar>);
  grammars.set(language, grammar);
  return grammar;
}

function textNodesOf(code: HTMLElement) {
  const walker = document.createTreeWalker(code, NodeFilter.SHOW_TEXT);
  const nodes: Text[] = [];
  while (walker.nextNode()) nodes.push(walker.currentNode as Text);
  // A diff's hunk headers are not code.
  return nodes.filter((node) => !node.parentElement?.closest('i'));
}

/** Colours the text where it stands, so that a diff's lines and the marks of redactions stay as they are. */
export async function highlight(code: HTMLElement) {
  const [{ colouredRuns }, grammar] = await Promise.all([
    importAsset<typeof Highlighter>('highlighter.js'),
    grammarOf(code.dataset.language ?? ''),
  ]);
  if (code.dataset.highlighted !== undefined) return;
  const nodes = textNodesOf(code);
  const source = nodes.map(({ data }) => data).join('');
  if (source.length > MOST_CHARACTERS) return;
  const runs = colouredRuns(source, grammar);
  let start = 0;
  let next = 0;
  for (const node of nodes) {
    const end = start + node.length;
    const pieces: (Node | string)[] = [];
    for (let run = runs[next]; run && run.start < end; run = runs[++next]) {
      const from = Math.max(start, run.start);
      const span = element('span', {}, source.slice(from, Math.min(end, run.end)));
      span.style.color = run.color;
      pieces.push(source.slice(start, from), span);
      start = Math.min(end, run.end);
      if (run.end > end) break;
    }
    if (!node.parentElement?.closest('mark')) node.replaceWith(...pieces, source.slice(start, end));
    start = end;
  }
  code.dataset.highlighted = '';
}
