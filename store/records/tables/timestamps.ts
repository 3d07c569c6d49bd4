// Dates as people spell them. Nothing here depends on the machine's zone or language.

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

type Day = [year: number, month: number, day: number];

// English, then the German, French, Spanish, Italian, Portuguese and Dutch names that differ.
const MONTHS = [
  'january januar janvier enero gennaio janeiro januari',
  'february februar février febrero febbraio fevereiro februari',
  'march märz mrz mars marzo março maart mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august août agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember décembre diciembre dicembre dezembro',
].map((names) => names.split(' '));

const STORED = /^(\d{4})-(\d\d)-(\d\d)(T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.(?!000)\d{3})?Z)?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?: ?([ap])\.?m\.?)?(?: ?(?:z|utc|gmt))?(?: ?([-+])(\d\d?)(?::?([0-5]\d))?)?$/i;
const LONGEST = 64;

/**
 * RFC 3339 in UTC, or undefined. A time without a zone is in UTC. Without an `order`, 03/04/2026 is
 * refused and 13/04/2026 is not.
 */
export function parseTimestamp(text: string, order?: DateOrder): string | undefined {
  const stored = STORED.exec(text);
  if (stored) {
    if (!isRealDay([Number(stored[1]), Number(stored[2]), Number(stored[3])])) return undefined;
    return stored[4] ? text : `${text}T00:00:00Z`;
  }
  if (text.length > LONGEST || !/\d\d/.test(text)) return undefined;
  if (order) return parseSpelled(text, order);
  const [dayFirst, monthFirst] = DATE_ORDERS.map((each) => parseSpelled(text, each));
  if (dayFirst && hasDots(text)) return dayFirst;
  return dayFirst && monthFirst && dayFirst !== monthFirst ? undefined : (dayFirst ?? monthFirst);
}

/** Wherever dates are written with dots, the day comes first. */
export const hasDots = (text: string) => /^\s*\d\d?\. ?\d\d?\./.test(text);

function parseSpelled(spelled: string, order: DateOrder) {
  const text = spelled.normalize('NFKC').replace(/\s+/g, ' ').trim().replace(WEEKDAY, '');
  const time = TIME.exec(text);
  const day = parseDay(text.slice(0, time?.index), order);
  if (!day || !isRealDay(day)) return undefined;

  const [, hours = '0', minutes = '0', seconds = '0', fraction = '', half, sign, ...zone] = time ?? [];
  const [zoneHours = 0, zoneMinutes = 0] = zone.map((part) => Number(part ?? 0));
  if (+hours > (half ? 12 : 23) || +minutes > 59 || +seconds > 59 || zoneHours > 23) return undefined;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  const offset = (sign === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  const instant = new Date(0);
  instant.setUTCFullYear(day[0], day[1] - 1, day[2]);
  instant.setUTCHours(hour, +minutes - offset, +seconds);
  const digits = fraction.replace(/0+$/, '');
  const whole = /^\d{4}-.{14}/.exec(instant.toISOString())?.[0];
  return whole && `${whole}${digits && `.${digits.padEnd(3, '0')}`}Z`;
}

function parseDay(text: string, order: DateOrder): Day | undefined {
  const yearFirst = /^(\d{4})(?:[-/年]|\. ?)(\d\d?)(?:[-/月]|\. ?)(\d\d?)[.日]?$/.exec(text);
  if (yearFirst) return yearFirst.slice(1).map(Number) as Day;
  const [, first, , second, year] = /^(\d\d?)([-/]|\. ?)(\d\d?)\2(\d{4}|\d\d)$/.exec(text) ?? [];
  if (first && second && year) {
    return order === 'dmy' ? [fullYear(year), +second, +first] : [fullYear(year), +first, +second];
  }
  const named = (
    /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?<month>\p{L}{3,})\.?,?[ -](?<year>\d{4}|\d\d)$/iu.exec(text) ??
    /^(?<month>\p{L}{3,})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/iu.exec(text)
  )?.groups;
  return named && [fullYear(named.year ?? ''), monthNamed(named.month ?? ''), Number(named.day)];
}

function monthNamed(word: string) {
  const fits = (names: string[]) => names.some((name) => name.startsWith(word.toLowerCase()));
  return MONTHS.filter(fits).length === 1 ? MONTHS.findIndex(fits) + 1 : 0;
}

// The same turning point as in Excel, which writes most of the two-digit years.
const fullYear = (digits: string) => (digits.length > 2 ? +digits : +digits + (+digits < 30 ? 2000 : 1900));

function isRealDay([year, month, day]: Day) {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 ? (isLeap ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  return month >= 1 && month <= 12 && day >= 1 && day <= length;
}

/** Text that sorts as the stored timestamps do in time, whatever their fractions. */
export const sortableTime = (stored: string) => stored.slice(0, -1);
