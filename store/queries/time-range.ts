import * as z from 'zod';
import { usageError } from '../base/errors.js';
import { Zone } from '../base/zone.js';
import { addDays, isRealDay, periodBeside } from './totals/periods.js';

export const timeRangeInput = {
  since: z.string().optional().describe('A date, a time, or a span before now such as 7d.'),
  until: z.string().optional().describe('The same. A date includes that whole day.'),
  timezone: z
    .string()
    .optional()
    .describe("The zone that days are counted in, such as Europe/Paris. By default this machine's."),
};

const UNIT_MS: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const DATE = /^(\d{4})[-/.]?(\d\d)(?:[-/.]?(\d\d))?$/;
const TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[-+]\d\d:?\d\d)?$/i;

type GivenRange = z.output<z.ZodObject<typeof timeRangeInput>>;

/** In epoch milliseconds. It includes `from` and not `to`. */
export interface TimeRange {
  zone: Zone;
  from: number | undefined;
  to: number | undefined;
}

export function readTimeRange({ since, until, timezone }: GivenRange): TimeRange {
  const zone = new Zone(timezone);
  const from = since === undefined ? undefined : readBound('since', since, zone);
  return { zone, from, to: until === undefined ? undefined : readBound('until', until, zone) };
}

function readBound(bound: 'since' | 'until', given: string, zone: Zone): number {
  const time = timeOf(given.trim().toLowerCase(), Number(bound === 'until'), zone);
  if (Number.isFinite(time)) return time;
  throw usageError(
    `--${bound} "${given}" is not a date or a span.`,
    'Give a date (2026-03-01), a time (2026-03-01T09:00Z), today, yesterday, or a span such as 12h, 7d or 4w.',
  );
}

/** `after` is 1 for the end of the day or month that is named, and 0 for its start. */
function timeOf(text: string, after: number, zone: Zone): number {
  const [, count, unit = ''] = /^(\d+) ?([mhdw])$/.exec(text) ?? [];
  if (count) return Date.now() - Number(count) * (UNIT_MS[unit] ?? NaN);

  const daysAgo = ['today', 'yesterday'].indexOf(text);
  if (daysAgo >= 0)
    return zone.instantOf(Date.parse(zone.dayOf(Date.now())) + (after - daysAgo) * 86_400_000);

  const [, year, month, day] = DATE.exec(text) ?? [];
  if (year && isRealDay(`${year}-${month}-${day ?? '01'}`)) {
    const y = Number(year);
    const m = Number(month) - 1;
    return zone.instantOf(day ? Date.UTC(y, m, Number(day) + after) : Date.UTC(y, m + after));
  }
  const [, date = '', clock, offset] = TIME.exec(text.toUpperCase()) ?? [];
  if (!isRealDay(date)) return NaN;
  const time = Date.parse(`${date}T${clock}${offset ?? 'Z'}`);
  return offset || Number.isNaN(time) ? time : zone.instantOf(time);
}

const startOf = (day: string, zone: Zone) => zone.instantOf(Date.parse(day));

const startsDay = (time: number, zone: Zone) => startOf(zone.dayOf(time), zone) === time;

/** The range that was asked for, and one as long just before it. An open range ends now, or with today. */
export function rangesToCompare(given: GivenRange): [TimeRange, TimeRange] {
  const { zone, from, to: end } = readTimeRange(given);
  if (from === undefined)
    throw usageError(
      '--compare needs a period.',
      'Add --since, as in --since 7d or --since 2026-03 --until 2026-03.',
    );
  const to =
    end ??
    (from > 0 && startsDay(from, zone) ? startOf(addDays(zone.dayOf(Date.now()), 1), zone) : Date.now());
  if (2 * from - to < Date.parse('0001-01-01'))
    throw usageError('That period is too long to have one before it.', 'Give a later --since.');
  if (to <= from)
    throw usageError('The period ends before it starts.', 'Give an earlier --since or a later --until.');
  // Days and months differ in length, so whole ones are counted on the calendar.
  const days = { since: zone.dayOf(from), until: zone.dayOf(to - 1) };
  const isWholeDays = startsDay(from, zone) && startsDay(to, zone);
  const earlier = isWholeDays ? startOf(periodBeside(days, -1).since, zone) : from - (to - from);
  return [
    { zone, from, to },
    { zone, from: earlier, to: from },
  ];
}

/** The `since` and `until` that give this range again. */
export function describeTimeRange({ zone, from = 0, to = 0 }: TimeRange) {
  return startsDay(from, zone) && startsDay(to, zone)
    ? { since: zone.dayOf(from), until: zone.dayOf(to - 1) }
    : { since: new Date(from).toISOString(), until: new Date(to).toISOString() };
}
