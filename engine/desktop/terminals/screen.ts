import { SerializeAddon } from '@xterm/addon-serialize';
import { Unicode11Addon } from '@xterm/addon-unicode11';
import xterm from '@xterm/headless';
import { TERMINAL_SCROLLBACK_LINES } from '../../../store/base/limits.js';
import type { Size } from './protocol.js';

/** What the serializer leaves out: the cursor's visibility, and the encoding of mouse reports. */
const OTHER_MODES = [25, 1006, 1016];

/** What a program has drawn, kept so that it can be drawn again for a client that comes later. */
export class Screen {
  readonly #terminal: xterm.Terminal;
  readonly #serializer = new SerializeAddon();
  readonly #otherModes = new Map<number, string>();

  /** `reply` gets the answers to the program's questions, such as where the cursor is. */
  constructor(size: Size, reply: (answer: string) => void) {
    const terminal = new xterm.Terminal({
      ...size,
      scrollback: TERMINAL_SCROLLBACK_LINES,
      allowProposedApi: true,
      logLevel: 'off',
    });
    this.#terminal = terminal;
    terminal.loadAddon(this.#serializer);
    terminal.loadAddon(new Unicode11Addon());
    terminal.unicode.activeVersion = '11';
    terminal.onData(reply);
    for (const final of ['h', 'l'])
      terminal.parser.registerCsiHandler({ prefix: '?', final }, (modes) => {
        for (const mode of OTHER_MODES)
          if (modes.includes(mode)) this.#otherModes.set(mode, `\x1b[?${mode}${final}`);
        return false;
      });
  }

  get size(): Size {
    return { cols: this.#terminal.cols, rows: this.#terminal.rows };
  }

  /** `then` is called as soon as a snapshot would show `data`. */
  write = (data: string, then: () => void) => this.#terminal.write(data, then);

  resize = ({ cols, rows }: Size) => this.#terminal.resize(cols, rows);

  snapshot = () =>
    `\x1b[0m\x1b[H\x1b[2J${this.#serializer.serialize()}${[...this.#otherModes.values()].join('')}`;

  /** Several lines go as one paste to a program that tells pastes from typing. */
  asTyped = (text: string) =>
    text.includes('\n') && this.#terminal.modes.bracketedPasteMode ? `\x1b[200~${text}\x1b[201~` : text;

  /** The scrollback and the screen as plain text, with wrapped lines joined. */
  text() {
    const { normal, active } = this.#terminal.buffer;
    const buffers = active.type === 'normal' ? [normal] : [normal, active];
    const textOf = (buffer: xterm.IBuffer) =>
      Array.from({ length: buffer.length }, (_, row) => {
        const continues = buffer.getLine(row + 1)?.isWrapped;
        const line = buffer.getLine(row)?.translateToString(true) ?? '';
        return continues ? line : `${line.trimEnd()}\n`;
      }).join('');
    return buffers
      .map((buffer) => textOf(buffer).trimEnd())
      .filter(Boolean)
      .join('\n');
  }
}
