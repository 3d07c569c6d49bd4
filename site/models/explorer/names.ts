// How periods and groups are named on a page.
import { type Grouping, isUnit, UNCOMMITTED } from '../../../store/queries/totals/facts.js';
import { type Days, isWholeMonths, periodOf, type Unit } from '../../../store/queries/totals/periods.js';
import { fullDay, shortDay } from '../../text/days.js';
import { brief } from '../elements.js';
import type { Facts } from './usage.js';

export const nameOfPeriod = (period: string, unit: Unit) =>
  unit === 'month'
    ? fullDay(`${period}-01`).slice(2)
    : `${unit === 'week' ? 'Week of ' : ''}${fullDay(period)}`;

export function describeDays({ since, until }: Days) {
  if (since === until) return fullDay(until);
  const month = periodOf(since, 'month');
  if (until.startsWith(month) && isWholeMonths({ since, until })) return nameOfPeriod(month, 'month');
  return `${since.slice(0, 4) === until.slice(0, 4) ? shortDay(since) : fullDay(since)} to ${fullDay(until)}`;
}

export function nameOfGroup(by: Grouping, key: string, { titles }: Facts) {
  if (isUnit(by)) return nameOfPeriod(key, by);
  if (by === 'session') return brief(titles.get(key) || key, 120);
  return brief(by === 'commit' && key !== UNCOMMITTED ? `${key.slice(0, 7)} ${titles.get(key) ?? ''}` : key);
}
