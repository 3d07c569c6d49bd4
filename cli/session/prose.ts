import { isDiagram, splitFences } from '../../store/records/sessions/summaries/fences.js';
import { paint } from '../terminal.js';

const WIDEST = 110;

/** Through a pipe, lines stay whole, so that `grep` finds a phrase. */
const textWidth = () =>
  process.stdout.isTTY ? Math.max(40, Math.min(process.stdout.columns, WIDEST)) - 4 : Infinity;

export const indented = (text: string, indent = '  ') => text.replace(/^(?=.)/gm, indent);

function wrapped(line: string, width: number) {
  if (line.length <= width || line.startsWith('|')) return [line];
  const hanging = ' '.repeat(Math.min(/^\s*(?:[-*] |\d+\. )?/.exec(line)?.[0].length ?? 0, width / 2));
  const lines = [''];
  for (const word of line.split(/(?<= )/)) {
    const current = lines.pop() ?? '';
    if (current.trim() && current.length + word.trimEnd().length > width)
      lines.push(current.trimEnd(), hanging + word);
    else lines.push(current + word);
  }
  return lines;
}

const styled = (line: string) =>
  /^#{1,6} /.test(line)
    ? paint('bold', line)
    : line.replace(/`[^`]{1,200}`|\*\*[^*]{1,200}\*\*/g, (span) =>
        paint(span.startsWith('`') ? 'cyan' : 'bold', span),
      );

export const paragraph = (text: string) =>
  text
    .split('\n')
    .flatMap((line) => wrapped(line, textWidth()))
    .map(styled)
    .join('\n');

/** What a person typed, which is no Markdown. Only a terminal's width may break its lines. */
export const asTyped = (text: string) =>
  text
    .split(/\r?\n/)
    .flatMap((line) => wrapped(line, textWidth()))
    .join('\n')
    .replace(/^\n+/, '')
    .trimEnd();

export async function diagram(source: string) {
  const { drawDiagram } = await import('./diagram.js');
  return (
    drawDiagram(source, Math.min(textWidth(), WIDEST)) ??
    `${paint('dim', '```mermaid')}\n${source}\n${paint('dim', '```')}`
  );
}

/** Markdown for a terminal: prose wrapped, code as it is, diagrams drawn. */
export async function prose(markdown: string) {
  const parts: string[] = [];
  for (const block of splitFences(markdown.trim())) {
    if (isDiagram(block)) parts.push(await diagram(block.text));
    else parts.push(block.language === undefined ? paragraph(block.text) : block.source);
  }
  return parts.join('\n');
}
