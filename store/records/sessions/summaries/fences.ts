const FENCE = /^[ \t]*(`{3,}|~{3,})[ \t]*([^\s`]*)[^`]*$/;

/** Prose, or the inside of a fenced block with its language. `source` includes the fences. */
export interface Block {
  language?: string;
  text: string;
  source: string;
  /** A fence that never closes. */
  openFence?: string;
}

/** Markdown as its stretches of prose and its fenced blocks. */
export function splitFences(markdown: string): Block[] {
  if (!markdown.includes('```') && !markdown.includes('~~~')) return [{ text: markdown, source: markdown }];
  const blocks: Block[] = [];
  let lines: string[] = [];
  let open: { fence: string; language: string } | undefined;
  const finish = (block: Omit<Block, 'source'>) => {
    if (lines.length > 0) blocks.push({ ...block, source: lines.join('\n') });
    lines = [];
  };
  for (const line of markdown.split(/\r?\n/)) {
    const [, fence, language = ''] = (line.length < 500 && FENCE.exec(line)) || [];
    if (fence && !open) finish({ text: lines.join('\n') });
    lines.push(line);
    if (fence && !open) open = { fence, language: language.toLowerCase() };
    else if (open && fence?.startsWith(open.fence) && !language) {
      finish({ language: open.language, text: lines.slice(1, -1).join('\n') });
      open = undefined;
    }
  }
  finish({ language: open?.language, text: lines.slice(open ? 1 : 0).join('\n'), openFence: open?.fence });
  return blocks;
}

export const isDiagram = ({ language, openFence, text }: Block) =>
  language === 'mermaid' && !openFence && text.trim() !== '';

/** A fenced block that nothing in `text` can close. */
export function fenced(text: string, language = '') {
  let longest = 2;
  for (const [run] of text.matchAll(/``+/g)) longest = Math.max(longest, run.length);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text.replace(/\n$/, '')}\n${fence}`;
}
