// Numbers and dates as a file spells them. Where one value has two readings, its neighbours decide.
import type { Json } from '../../../base/json.js';
import { DATE_ORDERS, type DateOrder, hasDots, parseTimestamp } from '../timestamps.js';

/** Two ways to write a kind of value. `read` gives its plain spelling, or undefined if it is not written that way. */
export interface Convention<Style extends string> {
  styles: readonly Style[];
  read: (text: string, style: Style) => string | undefined;
  /** Asks the user to choose. */
  flag: string;
}

const numberPattern = (mark: string, separator: string) =>
  new RegExp(
    String.raw`^([-+]?)(\d*|[1-9]\d{0,2}(?:${separator}\d\d)*(?:${separator}\d{3})+|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:${mark}(\d*))?(e[-+]?\d+)?$`,
    'i',
  );
const NUMBERS = { point: numberPattern('\\.', ','), comma: numberPattern(',', '\\.') };

export const numbers: Convention<'point' | 'comma'> = {
  styles: ['point', 'comma'],
  flag: '--decimal point or --decimal comma',
  read(text, style) {
    if (/^-?\d+$/.test(text)) return text;
    const [, sign, whole = '', fraction, exponent = ''] =
      NUMBERS[style].exec(text.normalize('NFKC').replace('−', '-')) ?? [];
    if (!whole && !fraction) return undefined;
    return `${sign}${whole.replace(/\D/g, '')}${fraction === undefined ? '' : `.${fraction}`}${exponent}`;
  },
};

export const dates: Convention<DateOrder> = {
  styles: DATE_ORDERS,
  flag: '--date-order dmy or --date-order mdy',
  read: parseTimestamp,
};

export const readingsOf = <Style extends string>({ styles, read }: Convention<Style>, text: string) =>
  styles.map((style) => read(text, style));

/** The style of the first value that can be read in only one. */
export function styleShown<Style extends string>(
  convention: Convention<Style>,
  values: readonly (Json | undefined)[],
) {
  for (const value of values) {
    if (typeof value !== 'string' || /^-?\d+$|^\d{4}-/.test(value)) continue;
    const [first, second] = readingsOf(convention, value);
    if (first !== undefined && (second === undefined || hasDots(value))) return convention.styles[0];
    if (first === undefined && second !== undefined) return convention.styles[1];
  }
  return undefined;
}
