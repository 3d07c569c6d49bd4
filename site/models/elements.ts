// What the shared components take, and the small functions that make it.
import { KB, MB } from '../../store/base/limits.js';
import { clip, oneLine } from '../../store/base/text/clip.js';
import { formatActiveTime, formatDuration } from '../../store/base/text/format.js';
import type { Tokens } from '../../store/transcripts/types.js';
import { numberedPage } from '../paths.js';
import type { Format } from '../text/plain.js';

/** Each has its own colour and shape. */
export type Tone = 'passed' | 'failed' | 'waiting' | 'rejected' | 'running' | 'neutral';

export interface Value {
  text: string;
  /** A path below the base, or a fragment of this page. */
  to?: string;
  tone?: Tone;
  style?: 'code' | 'muted' | 'added' | 'removed';
  /** A second, quieter line. */
  note?: string;
  /** From 0 to 1, drawn as a bar. */
  share?: number;
  /** Where the bar starts, from 0 to 1. */
  offset?: number;
}

/** One of several links, of which one leads to this page. */
export interface Choice extends Value {
  current: boolean;
}

export interface Fact extends Value {
  label: string;
  copyable?: boolean;
  /** Further values under the same label. */
  others?: Value[];
}

export interface Column {
  title: string;
  numeric?: boolean;
  /** Takes the width that the other columns leave. */
  wide?: boolean;
}

export interface Field {
  name: string;
  label: string;
  type?: 'password' | 'number';
  value?: string;
  options?: readonly string[];
  required?: boolean;
  autocomplete?: string;
  hint?: string;
}

/** Only the server's own pages have these. */
export interface Form {
  action: string;
  hidden: Record<string, string>;
  fields?: Field[];
  /** The one that is pressed sends its `value` as `choice`. */
  buttons: { text: string; value?: string; primary?: boolean; dangerous?: boolean }[];
  /** The address that a Cancel beside the buttons leads to. */
  cancel?: string;
  /** Its fields hold what was sent and refused, which no update may replace. */
  isRefused?: boolean;
}

export interface Grid {
  caption: string;
  columns: Column[];
  /** A `form` is the row's last cell. */
  rows: { cells: (Value | string)[]; kind?: 'part' | 'total'; form?: Form }[];
  /** On a phone, each row becomes a card. */
  cards?: boolean;
}

/** Something that is wrong or absent, and what to do about it. */
export interface Advice {
  title: string;
  text: string;
  commands?: string[];
  link?: Value;
  tone?: Tone;
}

export interface Heading {
  title: string;
  lede?: string;
  trail?: Value[];
  /** Makes the page a record: search shows this line under its title, and it can be bookmarked. */
  about?: string;
}

export interface Pager {
  previous?: Value;
  next?: Value;
  numbers?: Choice[];
}

/** HTML that is safe to show. `whole` is the file with all of the text, when only some of it fitted. */
export interface Excerpt {
  html: string;
  whole?: { to: string; size: string; bytes: number };
}

/** A frame of code or output. */
export interface Panel extends Excerpt {
  format: Format;
  role?: 'command' | 'error';
  label?: string;
  language?: string;
  /** It is clipped until the reader expands it. */
  tall: boolean;
  download?: { to: string; name: string };
  /** The lines that come before those shown. */
  linesBefore?: number;
}

export interface Picture {
  /** A path, or a data URL in a file that stands alone. */
  source: string;
  /** False for a kind of file that could run code, such as SVG. That is only offered for download. */
  shown: boolean;
}

/** A title that starts with `>` is a numeric column's, and one that ends with `*` the wide one's. */
export const columns = (...titles: string[]): Column[] =>
  titles.map((title) => ({
    title: title.replace(/^>|\*$/g, ''),
    numeric: title.startsWith('>'),
    wide: title.endsWith('*'),
  }));

/** The ledger's text as one short line, so that no value can make a page large. */
export const brief = (text: string, length = 80) => clip(oneLine(text.slice(0, length * 8)), length);

export const formatBytes = (bytes: number) =>
  bytes < KB ? `${bytes} B` : bytes < MB ? `${Math.round(bytes / KB)} KB` : `${(bytes / MB).toFixed(1)} MB`;

export const formatShare = (share: number) =>
  share > 0 && share < 0.005 ? '<1%' : `${Math.round(share * 100)}%`;

export const totalTokens = ({ input, output, cache_read, cache_creation }: Tokens) =>
  input + output + cache_read + cache_creation;

export function timeBetween(start: string | null | undefined, end: string | null | undefined) {
  const milliseconds = Date.parse(end ?? '') - Date.parse(start ?? '');
  return Number.isNaN(milliseconds) ? '' : formatDuration(milliseconds);
}

/** Empty where the agent kept no times. */
export const activeTime = ({ active_seconds }: { active_seconds: number }) =>
  active_seconds > 0 ? formatActiveTime(active_seconds) : '';

type PageAddress = (number: number) => string | undefined;

/** The first and last pages, and those near `current`. A gap is a number without a link. */
export function numberedPager(place: string | PageAddress, current: number, count: number): Pager {
  if (count < 2) return {};
  const addressOf: PageAddress = typeof place === 'string' ? (number) => numberedPage(place, number) : place;
  const link = (text: string, number: number) =>
    number >= 1 && number <= count ? { text, to: addressOf(number) } : undefined;
  const shown = [...new Set([1, current - 2, current - 1, current, current + 1, current + 2, count])].filter(
    (number) => number >= 1 && number <= count,
  );
  const numbers = shown.flatMap((number, at) => [
    ...(number - (shown[at - 1] ?? 0) > 1 ? [{ text: '…', current: false }] : []),
    { text: String(number), to: addressOf(number), current: number === current },
  ]);
  return { previous: link('Previous', current - 1), next: link('Next', current + 1), numbers };
}

/**
 * Cuts a newest-first list into pages that are numbered from its old end, so that a new item changes only
 * the first page and the other pages' addresses last. The first holds from `size` to twice as many.
 */
export function archivePages<Item>(folder: string, items: readonly Item[], size: number) {
  const archived = Math.max(0, Math.floor(items.length / size) - 1);
  const pathOf = (number: number) => (number > archived ? folder : `${folder}page/${number}/`);
  return Array.from({ length: archived + 1 }, (_, at) => {
    const number = at + 1;
    const pager: Pager = {
      previous: number <= archived ? { text: 'Newer', to: pathOf(number + 1) } : undefined,
      next: number > 1 ? { text: 'Older', to: pathOf(number - 1) } : undefined,
    };
    const start = number > archived ? 0 : items.length - number * size;
    return { path: pathOf(number), items: items.slice(start, items.length - at * size), pager };
  });
}

/** The nearest-rank percentile of values in any order. The median of an even count is the mean of the middle two. */
export function percentile(values: readonly number[], share: number) {
  const sorted = values.toSorted((a, b) => a - b);
  const rank = sorted.length * share;
  const value = sorted[Math.ceil(rank) - 1];
  return share === 0.5 && Number.isInteger(rank) && value !== undefined
    ? (value + (sorted[rank] ?? value)) / 2
    : value;
}
