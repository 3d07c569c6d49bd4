import { styleText } from 'node:util';

type Style = Parameters<typeof styleText>[0];

/** Text from a ledger or a file, without the control characters that would act on a terminal. */
export const inert = (text: string) =>
  // eslint-disable-next-line no-control-regex
  text.replace(/\x1b\[[0-?]*[ -/]*[@-~]|\r(?=\n)/g, '').replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');

/** Whether a person is there to answer a question. */
export const atTerminal = () => Boolean(process.stdin.isTTY && process.stderr.isTTY);

const usesColour = (stream: NodeJS.WriteStream) =>
  stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

// Styles travel as marks that nobody can guess, so that output can be made inert as a whole, last.
const MARK = `\uE000${Math.random().toString(36).slice(2)}`;
const MARKS = new RegExp(`${MARK}(\\d+)m`, 'g');

/** Styles text for `write`, which shows the style only on a terminal. */
export function paint(style: Style, text: string) {
  const [open = '', close = ''] = styleText(style, '\0', { validateStream: false }).split('\0');
  return open.replaceAll('\x1b[', MARK) + text + close.replaceAll('\x1b[', MARK);
}

/** Writes text for a person to read. */
export function write(stream: NodeJS.WriteStream, text: string) {
  stream.write(inert(text).replace(MARKS, usesColour(stream) ? '\x1b[$1m' : ''));
}

const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/gu;

const widthOf = (text: string) =>
  [...text.replace(MARKS, '').replace(/\p{M}/gu, '').replace(WIDE, '..')].length;

/** Aligned columns. A heading that starts with `>` aligns its column to the right. */
export function columns(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const titles = headings.map((heading) => paint('dim', heading.replace(/^>/, '')));
  const cells = [titles, ...rows].map((row) => row.map((cell) => inert(cell).replace(/\s*[\n\t]\s*/g, ' ')));
  const widths = headings.map((_, at) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[at] ?? '')), 0),
  );
  const pad = (cell: string, at: number) => {
    const space = ' '.repeat((widths[at] ?? 0) - widthOf(cell));
    return headings[at]?.startsWith('>') ? space + cell : cell + space;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** A progress bar on stderr, drawn only on a terminal. */
export function progressBar(label: string) {
  const WIDTH = 24;
  let drawnAt = -Infinity;
  const draw = (text: string) => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  return {
    update(done: number, total: number) {
      if (performance.now() - drawnAt < 80) return;
      drawnAt = performance.now();
      const share = total ? Math.min(1, done / total) : 1;
      draw(
        `${label} ${'█'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '░')} ${Math.floor(share * 100)}%`,
      );
    },
    clear: () => void draw(''),
  };
}
