import { stripVTControlCharacters } from 'node:util';
import { KB } from '../../store/base/limits.js';
import { clip } from '../../store/base/text/clip.js';
import { formatCount } from '../../store/base/text/format.js';
import type { SiteFile } from '../page.js';
import type { Markup } from '../text/markup.js';
import { type Excerpt, formatBytes, type Panel, type Picture } from './elements.js';
import { fitting } from './weight.js';

type PanelOptions = Partial<Pick<Panel, 'format' | 'role' | 'label' | 'language'>> & { budget?: number };

const PROSE_BYTES = 48 * KB;
const PANEL_BYTES = 8 * KB;
const LOG_LINES = 30;
const TALL = /^(?:[^\n]*\n){12}./;

const PICTURE_KINDS: [RegExp, string][] = [
  [/^\x89PNG/, 'png'],
  [/^\xff\xd8\xff/, 'jpeg'],
  [/^GIF8/, 'gif'],
  [/^RIFF[^]{4}WEBP/, 'webp'],
];

/** Keeps pages small: what is too large for a page becomes a file beside it. */
export class Attachments {
  readonly files: SiteFile[] = [];

  /** Without a folder, as in an export, everything stays in the page. */
  constructor(
    private readonly folder: string | null,
    readonly markup: Markup,
  ) {}

  prose(source: string, budget = PROSE_BYTES) {
    return this.#fit(source, budget, (text) => this.markup.markdown(text));
  }

  typed(source: string, budget = PROSE_BYTES) {
    return this.#fit(source, budget, (text) => this.markup.typed(text));
  }

  diagram(source: string) {
    return this.#fit(source, PANEL_BYTES, (text) => this.markup.diagram(text));
  }

  panel(source: string, { format = 'text', budget = PANEL_BYTES, ...about }: PanelOptions = {}): Panel {
    const text = source.includes('\x1b') ? stripVTControlCharacters(source) : source;
    const excerpt = this.#fit(text, budget, (part) => this.markup[format](part));
    return { format, ...about, ...excerpt, tall: text.length > 1500 || TALL.test(text) };
  }

  /** The end of a log, where the reason for a failure usually is. */
  log(source: string, name: string): Panel {
    const text = stripVTControlCharacters(source);
    const lines = text.replace(/\n$/, '').split('\n');
    const shown = fitting(
      lines
        .slice(-LOG_LINES)
        .map((line) => clip(line, 1000))
        .reverse(),
      PANEL_BYTES,
    ).reverse();
    const linesBefore = lines.length - shown.length;
    const file = this.textFile(text);
    return {
      label: linesBefore ? `Log, the last ${shown.length} of ${formatCount(lines.length)} lines` : 'Log',
      format: 'lines',
      html: this.markup.lines(shown.join('\n')),
      whole: linesBefore || lines.some((line) => line.length > 1000) ? file : undefined,
      download: { to: file.to, name },
      linesBefore,
      tall: false,
    };
  }

  /** The picture's type is read from its first bytes, because the transcript may name a wrong one. */
  picture(base64: string): Picture {
    const bytes = Buffer.from(base64, 'base64');
    const kind = PICTURE_KINDS.find(([start]) => start.test(bytes.toString('latin1', 0, 12)))?.[1];
    const type = kind ? `image/${kind}` : 'application/octet-stream';
    const source = this.folder
      ? this.add(kind ?? 'bin', bytes)
      : `data:${type};base64,${bytes.toString('base64')}`;
    return { source, shown: kind !== undefined };
  }

  /** A plain server takes a file's type from its ending, so the ending must never come from the ledger. */
  add(ending: string, content: string | Buffer) {
    const path = `${this.folder}files/${this.files.length + 1}.${ending}`;
    this.files.push({ path, content });
    return path;
  }

  /** A plain server names no encoding for text, and browsers then go by the byte order mark. */
  textFile(text: string) {
    const bytes = Buffer.byteLength(text);
    return {
      to: this.add('txt', bytes === text.length ? text : `\uFEFF${text}`),
      size: formatBytes(bytes),
      bytes,
    };
  }

  #fit(source: string, budget: number, render: (text: string) => string): Excerpt {
    if (this.folder === null) return { html: render(source) };
    const all = source.length <= budget ? render(source) : undefined;
    if (all !== undefined && Buffer.byteLength(all) <= budget) return { html: all };
    for (let length = Math.min(source.length, budget) >> 2; ; length >>= 1) {
      const html = render(clip(source, Math.max(length, 1)));
      if (Buffer.byteLength(html) <= budget || length === 0) return { html, whole: this.textFile(source) };
    }
  }
}
