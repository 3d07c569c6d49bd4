import { checkSize } from './arguments.js';
import { printValue } from './print.js';
import { type Value, wholeNumber } from './value.js';
import { applyVerb, type Directive, goTypeOf } from './verbs.js';

const DIRECTIVE =
  /%(?<flags>[-+# 0]*)(?:(?:\[(?<widthAt>\d+)\])?(?<width>\*|\d+))?(?<dot>\.(?=[^])(?:(?:\[(?<precisionAt>\d+)\])?(?<precision>\*|\d+))?)?(?:\[(?<valueAt>\d+)\])?(?<verb>[^]?)/gu;

const MAX_WIDTH = 1_000_000;

/** Go's `printf`. As there, a mistake in the format shows in the text and is no error. */
export function printf(format: string, values: Value[]): string {
  const supply = new Supply(values);
  let output = '';
  let done = 0;
  for (const match of format.matchAll(DIRECTIVE)) {
    output += format.slice(done, match.index) + expand(match.groups ?? {}, supply);
    done = match.index + match[0].length;
    checkSize(output.length);
  }
  return output + format.slice(done) + supply.leftOver();
}

function expand(parts: Record<string, string | undefined>, supply: Supply) {
  const { flags = '', verb = '' } = parts;
  const width = supply.size(parts.width, parts.widthAt);
  const precision = parts.dot ? supply.size(parts.precision ?? '0', parts.precisionAt) : undefined;
  const isGoodPrecision = precision === undefined || precision >= 0;
  const complaints = (Number.isNaN(width) ? '%!(BADWIDTH)' : '') + (isGoodPrecision ? '' : '%!(BADPREC)');
  const directive: Directive = {
    flags: width !== undefined && width < 0 ? `${flags}-` : flags,
    width: width ? Math.abs(width) : undefined,
    precision: isGoodPrecision ? precision : undefined,
    verb,
  };
  const isGoodIndex = supply.moveTo(parts.valueAt);
  if (verb === '' || verb === '%') return complaints + (verb || '%!(NOVERB)');
  if (!isGoodIndex) return `${complaints}%!${verb}(BADINDEX)`;
  const value = supply.take();
  return complaints + (value === undefined ? `%!${verb}(MISSING)` : applyVerb(value, directive));
}

/** The arguments, taken in order unless `[n]` says otherwise. */
class Supply {
  #next = 0;
  #reordered = false;

  constructor(private readonly values: Value[]) {}

  take() {
    return this.#next < this.values.length ? this.values[this.#next++] : undefined;
  }

  moveTo(position: string | undefined) {
    if (position === undefined) return true;
    this.#reordered = true;
    const exists = Number(position) >= 1 && Number(position) <= this.values.length;
    if (exists) this.#next = Number(position) - 1;
    return exists;
  }

  /** A width or a precision; NaN when it is unusable. */
  size(given: string | undefined, position: string | undefined) {
    if (given === undefined) return undefined;
    this.moveTo(position);
    const size = Number(given === '*' ? wholeNumber(this.take() ?? null) : given);
    return Math.abs(size) <= MAX_WIDTH ? size : NaN;
  }

  leftOver() {
    const unused = this.#reordered ? [] : this.values.slice(this.#next);
    const described = unused.map((value) =>
      value === null ? '<nil>' : `${goTypeOf(value)}=${printValue(value)}`,
    );
    return unused.length ? `%!(EXTRA ${described.join(', ')})` : '';
  }
}
