import { quote } from './escape.js';
import { formatFloat } from './floats.js';
import { printValue, type Scalar } from './print.js';
import { GoTime } from './time.js';
import { isList, isMap, Struct, type Value, wholeNumber } from './value.js';

/** One `%…` of a format. */
export interface Directive {
  flags: string;
  width: number | undefined;
  precision: number | undefined;
  verb: string;
}

export function goTypeOf(value: Value) {
  if (value === null) return '<nil>';
  if (isList(value)) return '[]interface {}';
  if (isMap(value)) return 'map[string]interface {}';
  if (typeof value === 'object') return value instanceof Struct ? 'struct' : 'time.Time';
  return { bigint: 'int', number: 'float64', boolean: 'bool' }[typeof value as string] ?? 'string';
}

/** A verb applies to each scalar inside a list or map. One that does not fit is printed, not raised. */
export function applyVerb(value: Value, directive: Directive): string {
  const { verb } = directive;
  if (verb === 'T') return formatText(goTypeOf(value), { ...directive, verb: 's' }) ?? '';
  if (value === null) return verb === 'v' ? pad('<nil>', directive) : `%!${verb}(<nil>)`;
  return printValue(
    value,
    (scalar) =>
      formatScalar(scalar, directive) ??
      `%!${verb}(${goTypeOf(scalar)}=${formatScalar(scalar, { ...directive, verb: 'v' })})`,
  );
}

function formatScalar(value: Scalar, directive: Directive): string | undefined {
  const { verb, flags, precision } = directive;
  if (typeof value === 'string' || value instanceof GoTime) return formatText(String(value), directive);
  if (typeof value === 'boolean') return 'vt'.includes(verb) ? pad(String(value), directive) : undefined;
  // On %v, + asks for the names of fields and not for a sign.
  const numeric = verb === 'v' ? { ...directive, flags: flags.replace(/[+#]/g, '') } : directive;
  const whole = wholeNumber(value);
  if (typeof value === 'bigint') return formatInt(value, numeric);
  const asInt = whole !== undefined && (verb === 'v' ? precision === undefined : 'dxXoObcU'.includes(verb));
  return asInt ? formatInt(whole, numeric) : formatReal(value, numeric);
}

function pad(text: string, { flags, width }: Directive, mayFillZeros = true) {
  const missing = width ? Math.max(0, width - [...text].length) : 0;
  if (flags.includes('-')) return text + ' '.repeat(missing);
  return (mayFillZeros && flags.includes('0') ? '0' : ' ').repeat(missing) + text;
}

function formatText(whole: string, directive: Directive) {
  const { verb, flags, precision } = directive;
  if (verb === 'x' || verb === 'X') {
    const prefix = flags.includes('#') ? '0x' : '';
    const digits = Buffer.from(whole).subarray(0, precision).toString('hex');
    const hex = flags.includes(' ')
      ? digits.replace(/../g, ` ${prefix}$&`).slice(1)
      : digits && prefix + digits;
    return pad(verb === 'X' ? hex.toUpperCase() : hex, directive);
  }
  const text = precision === undefined ? whole : [...whole].slice(0, precision).join('');
  if (verb === 'q' && flags.includes('#') && !/[`\uFEFF]|[^\P{Cc}\t]/u.test(text))
    return pad(`\`${text}\``, directive);
  if (verb === 'q' || (verb === 'v' && flags.includes('#'))) {
    return pad(quote(text, '"', verb === 'q' && flags.includes('+')), directive);
  }
  return 'sv'.includes(verb) ? pad(text, directive) : undefined;
}

const signOf = (isNegative: boolean, flags: string) =>
  isNegative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';

/** How many digits zeros must fill, so that they stand between the sign and the number. */
const zeroFill = ({ flags, width = 0 }: Directive, sign: string) =>
  flags.includes('0') && !flags.includes('-') ? width - sign.length : 0;

const BASES: Record<string, [radix: number, prefix: string]> = {
  v: [10, ''],
  d: [10, ''],
  b: [2, '0b'],
  o: [8, '0'],
  O: [8, '0'],
  x: [16, '0x'],
  X: [16, '0x'],
};

function formatInt(value: bigint, directive: Directive) {
  const { verb, flags, precision } = directive;
  if ('cqU'.includes(verb)) return formatCodePoint(value, directive);
  const [radix, prefix] = BASES[verb] ?? [];
  if (!radix) return undefined;
  if (precision === 0 && value === 0n) return pad('', directive, false);
  const sign = signOf(value < 0n, flags);
  const digits = (value < 0n ? -value : value)
    .toString(radix)
    .padStart(precision ?? zeroFill(directive, sign), '0');
  const isMarked = flags.includes('#') && !(radix === 8 && digits.startsWith('0'));
  const text = sign + (verb === 'O' ? '0o' : '') + (isMarked ? prefix : '') + digits;
  return pad(verb === 'X' ? text.toUpperCase() : text, directive, false);
}

function formatCodePoint(code: bigint, directive: Directive) {
  const { verb, flags, precision = 4 } = directive;
  if (verb === 'U') {
    const digits = BigInt.asUintN(64, code).toString(16).toUpperCase();
    return pad(`U+${digits.padStart(Math.max(precision, 4), '0')}`, directive, false);
  }
  const character = String.fromCodePoint(
    code >= 0 && code <= 0x10ffff ? Number(code) : 0xfffd,
  ).toWellFormed();
  return pad(verb === 'c' ? character : quote(character, "'", flags.includes('+')), directive);
}

function formatReal(value: number, directive: Directive) {
  const { verb, flags, precision } = directive;
  const form = verb === 'v' ? 'g' : verb.toLowerCase();
  if (form !== 'e' && form !== 'f' && form !== 'g') return undefined;
  const sign = signOf(value < 0 || Object.is(value, -0), flags);
  const text = sign + formatFloat(value, form, precision).padStart(zeroFill(directive, sign), '0');
  return pad('EG'.includes(verb) ? text.toUpperCase() : text, directive, false);
}
