/** A float's size as 0.`digits` × 10^`point`. Zero has no digits. */
interface Decimal {
  digits: string;
  point: number;
}

const trimmed = (digits: string, point: number): Decimal => {
  const significant = digits.replace(/0+$/, '');
  return { digits: significant, point: significant ? point : 1 };
};

/** The fewest digits that still name this float. */
function shortest(size: number): Decimal {
  const [mantissa = '', exponent] = size.toExponential().split('e');
  return trimmed(mantissa.replace('.', ''), Number(exponent) + 1);
}

function exact(size: number): Decimal {
  let whole = size;
  let halvings = 0;
  for (; !Number.isInteger(whole); halvings++) whole *= 2;
  const digits = String(BigInt(whole) * 5n ** BigInt(halvings));
  return trimmed(digits, digits.length - halvings);
}

/** Ties go to the even digit, where `toFixed` would round them up. */
function round({ digits, point }: Decimal, keep: number): Decimal {
  if (keep >= digits.length) return { digits, point };
  if (keep < 0) return trimmed('', 0);
  const kept = BigInt(digits.slice(0, keep));
  const rest = digits.slice(keep);
  const rounded = String(rest > '5' || (rest === '5' && kept % 2n) ? kept + 1n : kept);
  return trimmed(rounded, point + rounded.length - keep);
}

function fixed({ digits, point }: Decimal, places: number) {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  const fraction = '0'.repeat(Math.max(0, -point)) + digits.slice(Math.max(0, point));
  return places > 0 ? `${whole}.${fraction.padEnd(places, '0').slice(0, places)}` : whole;
}

function scientific({ digits, point }: Decimal, places: number) {
  const exponent = String(Math.abs(point - 1)).padStart(2, '0');
  return `${fixed({ digits, point: 1 }, places)}e${point < 1 ? '-' : '+'}${exponent}`;
}

/** Go's `%e`, `%f` or `%g` of a float, without its sign. */
export function formatFloat(value: number, verb: 'e' | 'f' | 'g', precision?: number) {
  const size = Math.abs(value);
  if (!Number.isFinite(size)) return Number.isNaN(size) ? 'NaN' : 'Inf';
  if (verb !== 'g') {
    const decimal = exact(size);
    const places = precision ?? 6;
    return verb === 'e'
      ? scientific(round(decimal, places + 1), places)
      : fixed(round(decimal, decimal.point + places), places);
  }
  const significant = precision === 0 ? 1 : precision;
  const decimal = significant === undefined ? shortest(size) : round(exact(size), significant);
  const { digits, point } = decimal;
  return point < -3 || point > (significant ?? 6)
    ? scientific(decimal, digits.length - 1)
    : fixed(decimal, digits.length - point);
}
