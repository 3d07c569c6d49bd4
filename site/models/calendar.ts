// The days on which agents were at work, as the months of a calendar.
import { formatCost } from '../../store/base/text/cost.js';
import { formatActiveTime, plural } from '../../store/base/text/format.js';
import { divide, groupFacts, sumOf, totalOf } from '../../store/queries/totals/facts.js';
import { addDays, daysBetween, daysOf, weekdayOf } from '../../store/queries/totals/periods.js';
import { fingerprint, type Part } from '../page.js';
import { paths } from '../paths.js';
import { fullDay } from '../text/days.js';
import type { CalendarMonth } from './drawings.js';
import { nameOfPeriod } from './explorer/names.js';
import { EVERYTHING, listOf } from './explorer/question.js';
import { Selection } from './explorer/selection.js';
import type { Usage } from './explorer/usage.js';
import type { ActivityProps } from './views.js';

const SHADES = 4;

/** The months that have any activity, the latest first. Each shade goes to a quarter of the active days. */
export function calendarOf(selection: Selection): CalendarMonth[] {
  const byDay = divide(selection.facts, 'day');
  const times = Array.from(byDay.values(), (facts) => sumOf(facts, 'active_seconds'));
  function describeDay(day: string) {
    const facts = byDay.get(day);
    if (!facts) return undefined;
    const total = totalOf(facts);
    const rank = times.filter((time) => time <= total.active_seconds).length;
    return {
      to: selection.link(listOf(selection.narrowed(['day'], [day]))),
      tip: `${fullDay(day)}: ${plural(total.sessions, 'session')}, ${formatActiveTime(total.active_seconds)} active, ${formatCost(total)}`,
      shade: Math.ceil((rank / times.length) * SHADES),
    };
  }
  return groupFacts(selection.facts, ['month'])
    .reverse()
    .map(({ keys: [month = ''], facts }) => {
      const { since, until } = daysOf(month, 'month');
      const question = selection.narrowed(['month'], [month]);
      return {
        name: { text: nameOfPeriod(month, 'month'), to: selection.link(question) },
        cost: { text: formatCost(totalOf(facts)), to: selection.link(listOf(question)) },
        firstWeekday: weekdayOf(since),
        days: Array.from({ length: daysBetween(since, until) + 1 }, (_, at) =>
          describeDay(addDays(since, at)),
        ),
      };
    });
}

/** A page for each year. The latest also stands at the calendar's own address. */
export function calendarParts(usage: Usage): Part[] {
  const months = Object.entries(usage.index.months);
  const years = [...new Set(months.map(([month]) => month.slice(0, 4)))];
  const partFor = (path: string, year = ''): Part => ({
    key: path,
    revision: fingerprint([years, months.filter(([month]) => month.startsWith(year))]),
    *files() {
      const period = { since: `${year}-01-01`, until: `${year}-12-31` };
      const props: ActivityProps = {
        years: years.map((text) => ({ text, to: paths.calendar(text), current: text === year })),
        months: calendarOf(new Selection(usage, { ...EVERYTHING, period })),
      };
      yield { path, page: { view: 'Activity', title: `Calendar, ${year}`, props } };
    },
  });
  return [
    partFor(paths.calendar(), years.at(-1)),
    ...years.map((year) => partFor(paths.calendar(year), year)),
  ];
}
