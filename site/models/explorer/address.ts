// A question as an address. The common ones have pages of their own, which read without JavaScript.
import { type Days, daysOf, isRealDay, periodOf } from '../../../store/queries/totals/periods.js';
import { numberedPage, paths } from '../../paths.js';
import { brief } from '../elements.js';
import {
  type By,
  type Filter,
  FILTERS,
  GROUPS,
  type Period,
  type Question,
  RANKED,
  type Sort,
  SORTS,
  SHOWN,
} from './question.js';
import type { UsageIndex } from './usage.js';

/** The periods up to the last session that have a page, in days. */
export const RECENT_PERIODS = [7, 30];
/** The lists that each month has pages for. */
export const MONTH_LISTS: readonly By[] = [...RANKED, 'session'];
export const DAY_LIMITS: Days = { since: '1970-01-01', until: '2999-12-31' };

const MOST_LAST_DAYS = 9999;
/** A name of any length can be stored, and a page full of links to such names would pass its size limit. */
const LONGEST_LINK = 800;
const OWN_PAGE = /^costs\/(?:(\d+)-days\/|(\d{4}-\d\d)\/(?:by-(\w+)\/(?:page\/(\d+)\/)?|(profile)\/)?)/;

export function parametersOf({ period, filters, by, compare, sort, show, page = 1 }: Question) {
  const values = {
    last: period.last?.toString(),
    since: period.since,
    until: period.until,
    ...filters,
    by: by.join(),
    compare: compare ? '1' : '',
    sort,
    show,
    page: page > 1 ? String(page) : '',
  };
  return new URLSearchParams(
    Object.entries(values).flatMap(([name, value]) => (value ? [[name, value]] : [])),
  );
}

function ownPageOf({ period, filters, by, compare, sort, show, page = 1 }: Question, { months }: UsageIndex) {
  if (Object.keys(filters).length > 0 || compare || sort || by.length > 1) return undefined;
  const [list] = by;
  if (period.last)
    return !list && !show && RECENT_PERIODS.includes(period.last)
      ? `${paths.costs}${period.last}-days/`
      : undefined;
  const month = periodOf(period.since ?? '', 'month');
  const days = Object.hasOwn(months, month) && daysOf(month, 'month');
  if (!days || days.since !== period.since || days.until !== period.until) return undefined;
  if (show) return show === 'profile' && !list && page === 1 ? paths.profileOfMonth(month) : undefined;
  if (!list) return paths.month(month);
  return MONTH_LISTS.includes(list) ? numberedPage(`${paths.month(month)}by-${list}/`, page) : undefined;
}

/** Below the base. */
export const addressOf = (question: Question, index: UsageIndex) =>
  ownPageOf(question, index) ??
  `${paths.costs}?${parametersOf(question).toString()}`.replace(/\?$/, '').replaceAll('%2C', ',');

export function linkTo(question: Question, index: UsageIndex) {
  const address = addressOf(question, index);
  return address.length <= LONGEST_LINK ? address : undefined;
}

/** The parameters that an address stands for, whether they are in its path or after it. */
export function parametersIn(address: string) {
  const [path = '', ...query] = address.split('?');
  const [, last, month, by, page, show] = OWN_PAGE.exec(path) ?? [];
  const parameters = new URLSearchParams(query.join('?'));
  const hasOwnPeriod = ['last', 'since', 'until'].some((name) => parameters.has(name));
  const implied = { ...(!hasOwnPeriod && { last, since: month, until: month }), by, page, show };
  for (const [name, value] of Object.entries(implied))
    if (value && !parameters.has(name)) parameters.set(name, value);
  return parameters;
}

function readDay(given: string, end: keyof Days) {
  const isMonth = isRealDay(`${given}-01`);
  if (!isMonth && !isRealDay(given)) return undefined;
  const day = isMonth ? daysOf(given, 'month')[end] : given;
  return day >= DAY_LIMITS.since && day <= DAY_LIMITS.until ? day : undefined;
}

const readCount = (given: string, most = Infinity) =>
  /^[1-9]\d*$/.test(given) && Number(given) <= most ? Number(given) : undefined;

function readGroupings(given: string) {
  const by = [...new Set(given.split(',').filter(Boolean))];
  return by.length <= 2 && by.every((name) => Object.hasOwn(GROUPS, name)) ? (by as By[]) : undefined;
}

/** A value that cannot be read is left out, and `problems` says so. */
export function readQuestion(parameters: URLSearchParams) {
  const problems: string[] = [];
  function read<Value>(name: string, rule: string, parse: (given: string) => Value | undefined) {
    const given = parameters.getAll(name).join();
    const value = given ? parse(given) : undefined;
    if (given && value === undefined) problems.push(`"${name}" is ${brief(given, 40)}, and must be ${rule}.`);
    return value;
  }
  const [since, until] = (['since', 'until'] as const).map((end) =>
    read(end, 'a day or a month, such as 2026-03-01 or 2026-03', (given) => readDay(given, end)),
  );
  const last = read('last', `a number of days up to ${MOST_LAST_DAYS}`, (given) =>
    readCount(given, MOST_LAST_DAYS),
  );
  const isBackwards = since !== undefined && until !== undefined && since > until;
  if (isBackwards) problems.push('"until" is before "since".');
  const period: Period = since || until ? { since, until: isBackwards ? undefined : until } : { last };
  const filters = (Object.keys(FILTERS) as Filter[]).flatMap((name) => {
    const value = parameters.get(name);
    return value ? [[name, value] as const] : [];
  });
  const question: Question = {
    period,
    filters: Object.fromEntries(filters),
    by: read('by', `one or two of ${Object.keys(GROUPS).join(', ')}`, readGroupings) ?? [],
    compare: read('compare', '1', (given) => given === '1' || undefined),
    sort: read('sort', `one of ${Object.keys(SORTS).join(', ')}`, (given) =>
      Object.hasOwn(SORTS, given) ? (given as Sort) : undefined,
    ),
    show: read('show', `one of ${SHOWN.join(', ')}`, (given) => SHOWN.find((name) => name === given)),
    page: read('page', 'a number from 1', readCount),
  };
  return { question, problems };
}
