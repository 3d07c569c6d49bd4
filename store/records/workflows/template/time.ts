const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export const RFC_3339 = '2006-01-02T15:04:05Z07:00';
const RFC_3339_NANO = '2006-01-02T15:04:05.999999999Z07:00';

// Go's layouts spell out one reference time. Longer spellings come first, and "_2006" is a literal _.
const PARTS =
  /January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|2006|002|__2|_2(?!006)|0[1-6]|15|[1-5]|PM|pm|[-Z]07(?::00:00|0000|:00|00)?|[.,](?:0+|9+)(?!\d)/g;

const pad = (number: number, width = 2, fill = '0') => String(number).padStart(width, fill);

/** An instant as Go's `time.Time` offers it to templates. */
export class GoTime {
  constructor(
    readonly seconds: number,
    readonly nanoseconds = 0,
    /** Minutes east of UTC. */
    readonly offset = 0,
  ) {}

  /** From RFC 3339. Any other text gives Go's zero time. */
  static parse(text: string) {
    const [, clock, fraction = '', zone = 'Z'] = /^(.{19})(?:\.(\d+))?(Z|[-+]\d\d:\d\d)$/i.exec(text) ?? [];
    const milliseconds = clock ? Date.parse(clock + zone) : NaN;
    if (Number.isNaN(milliseconds)) return new GoTime(Date.parse('0001-01-01T00:00:00Z') / 1000);
    const offset = (Date.parse(`${clock}Z`) - milliseconds) / 60_000;
    return new GoTime(milliseconds / 1000, Number(fraction.padEnd(9, '0').slice(0, 9)), offset);
  }

  /** A date whose UTC fields are this time's own. */
  get wallClock() {
    return new Date((this.seconds + this.offset * 60) * 1000);
  }

  addDate(years: number, months: number, days: number) {
    const date = this.wallClock;
    date.setUTCFullYear(date.getUTCFullYear() + years, date.getUTCMonth() + months, date.getUTCDate() + days);
    return new GoTime(date.getTime() / 1000 - this.offset * 60, this.nanoseconds, this.offset);
  }

  format(layout: string) {
    const fields = this.#fields();
    return layout.replace(
      PARTS,
      (part) => fields[part] ?? (/^[.,]/.test(part) ? this.#fraction(part) : this.#zone(part)),
    );
  }

  toString() {
    return this.format('2006-01-02 15:04:05.999999999 -0700 MST');
  }

  toJSON() {
    return this.format(RFC_3339_NANO);
  }

  #fields(): Record<string, string | undefined> {
    const date = this.wallClock;
    const year = date.getUTCFullYear();
    const month = date.getUTCMonth();
    const day = date.getUTCDate();
    const hour = date.getUTCHours();
    const minute = date.getUTCMinutes();
    const second = date.getUTCSeconds();
    const yearDay = (date.getTime() - new Date(date).setUTCMonth(0, 1)) / 86_400_000 + 1;
    const monthName = MONTHS[month];
    const weekday = WEEKDAYS[date.getUTCDay()];
    return {
      2006: pad(year, 4),
      '06': pad(year % 100),
      January: monthName,
      Jan: monthName?.slice(0, 3),
      '01': pad(month + 1),
      1: pad(month + 1, 1),
      Monday: weekday,
      Mon: weekday?.slice(0, 3),
      '02': pad(day),
      _2: pad(day, 2, ' '),
      2: pad(day, 1),
      '002': pad(yearDay, 3),
      __2: pad(yearDay, 3, ' '),
      15: pad(hour),
      '03': pad(hour % 12 || 12),
      3: pad(hour % 12 || 12, 1),
      '04': pad(minute),
      4: pad(minute, 1),
      '05': pad(second),
      5: pad(second, 1),
      PM: hour < 12 ? 'AM' : 'PM',
      pm: hour < 12 ? 'am' : 'pm',
      MST: this.offset ? this.#zone('-0700') : 'UTC',
    };
  }

  #fraction(part: string) {
    const digits = part.charAt(0) + pad(this.nanoseconds, 9).slice(0, part.length - 1);
    return part.endsWith('9') ? digits.replace(/[.,]?0*$/, '') : digits;
  }

  #zone(part: string) {
    if (part.startsWith('Z') && this.offset === 0) return 'Z';
    const minutes = Math.abs(this.offset);
    const rest = part.slice(3).replace('00', pad(minutes % 60));
    return `${this.offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}${rest}`;
  }
}
