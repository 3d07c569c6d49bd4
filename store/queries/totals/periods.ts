// Days, weeks and months of the calendar. A day is written YYYY-MM-DD, and a month YYYY-MM.

const DAY_MS = 86_400_000;

export const UNITS = ['day', 'week', 'month'] as const;
export type Unit = (typeof UNITS)[number];

/** The first and last day, both included. */
export type Days = { since: string; until: string };

export const isRealDay = (day: string) => new Date(day).toJSON()?.slice(0, 10) === day;

export const addDays = (day: string, count: number) =>
  new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

export const daysBetween = (first: string, last: string) => (Date.parse(last) - Date.parse(first)) / DAY_MS;

/** 0 is Monday. */
export const weekdayOf = (day: string) => (new Date(day).getUTCDay() + 6) % 7;

export function addMonths(month: string, count: number) {
  const date = new Date(`${month}-01`);
  date.setUTCMonth(date.getUTCMonth() + count);
  return date.toISOString().slice(0, 7);
}

const monthNumber = (day: string) => Number(day.slice(0, 4)) * 12 + Number(day.slice(5, 7));

export const monthsBetween = (first: string, last: string) => monthNumber(last) - monthNumber(first);

export const lastDays = (count: number, until: string): Days => ({ since: addDays(until, 1 - count), until });

/** The name of the period that holds a day. A week goes by its Monday. */
export function periodOf(day: string, unit: Unit) {
  if (unit === 'month') return day.slice(0, 7);
  return unit === 'week' ? addDays(day, -weekdayOf(day)) : day;
}

export function daysOf(period: string, unit: Unit): Days {
  if (unit === 'month') return { since: `${period}-01`, until: addDays(`${addMonths(period, 1)}-01`, -1) };
  return { since: period, until: addDays(period, unit === 'week' ? 6 : 0) };
}

export const isWholeMonths = ({ since, until }: Days) =>
  since.endsWith('-01') && addDays(until, 1).endsWith('-01');

/** As many days again, just before (-1) or after (1). Whole months give whole months, whatever their length. */
export function periodBeside(days: Days, side: -1 | 1): Days {
  const { since, until } = days;
  if (!isWholeMonths(days)) {
    const shift = side * (daysBetween(since, until) + 1);
    return { since: addDays(since, shift), until: addDays(until, shift) };
  }
  const shift = side * (monthsBetween(since, until) + 1);
  const shifted = (day: string) => daysOf(addMonths(periodOf(day, 'month'), shift), 'month');
  return { since: shifted(since).since, until: shifted(until).until };
}
