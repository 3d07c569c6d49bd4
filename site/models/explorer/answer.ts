// What the explorer shows for a question. The build renders it with Astro, and client/explorer/ draws it in the browser.
import { explainMarks } from '../../../store/base/text/cost.js';
import { caveatsOf, describeOldPrices } from '../../../store/queries/caveats.js';
import { isUnit, type Total } from '../../../store/queries/totals/facts.js';
import { daysOf, periodBeside } from '../../../store/queries/totals/periods.js';
import { paths } from '../../paths.js';
import { fullDay } from '../../text/days.js';
import type { CalendarMonth, Chart, Icicle } from '../drawings.js';
import type { Advice, Choice, Fact, Grid, Pager, Value } from '../elements.js';
import { RECENT_PERIODS } from './address.js';
import { spendChart, unitFor } from './chart.js';
import { Figures } from './figures.js';
import { groupList } from './list.js';
import { describeDays, nameOfGroup, nameOfPeriod } from './names.js';
import { PROFILE_METHOD, profileSections } from './profile.js';
import { type Filter, FILTERS, type Period, type Question, RANKED } from './question.js';
import { movers, ranking, tokenTable } from './rankings.js';
import { Selection } from './selection.js';
import type { Usage, UsageIndex } from './usage.js';

export interface ReportSection {
  title: string;
  more?: Value;
  /** It shares a wide screen with its neighbour. */
  isHalf?: boolean;
  text?: string;
  chart?: Chart;
  icicle?: Icicle;
  /** Only the build draws one. */
  calendar?: CalendarMonth[];
  grid?: Grid;
  facts?: Fact[];
  pager?: Pager;
}

export interface Report {
  figures: Fact[];
  advice: Advice[];
  sections: ReportSection[];
  method: string;
}

export interface Answer extends Report {
  title: string;
  period: string;
  periods: Choice[];
  /** The totals and the profile of the same calls. */
  views: Choice[];
  /** The periods before and after. */
  steps: Pager;
  /** Each filter, with the address that is without it. */
  chips: Value[];
}

function periodChoices(selection: Selection): Choice[] {
  const { question, usage } = selection;
  const months = Object.keys(usage.index.months).slice(-2);
  const offered: [string, Period][] = [
    ...RECENT_PERIODS.map((last): [string, Period] => [`${last} days`, { last }]),
    ...months.map((month): [string, Period] => [
      nameOfPeriod(month, 'month').slice(0, 3),
      daysOf(month, 'month'),
    ]),
    ['All time', {}],
  ];
  return offered.map(([text, period]) => ({
    text,
    to: selection.link({ ...question, period, page: 1 }),
    current: (['last', 'since', 'until'] as const).every((name) => period[name] === question.period[name]),
  }));
}

function periodSteps(selection: Selection): Pager {
  const { days, earlier, question, usage } = selection;
  const step = (side: -1 | 1) => {
    const period = periodBeside(days, side);
    return { text: describeDays(period), to: selection.link({ ...question, period, page: 1 }) };
  };
  return {
    previous: earlier && days.since > usage.index.days.since ? step(-1) : undefined,
    next: earlier && days.until < usage.index.days.until ? step(1) : undefined,
  };
}

function chipsOf(selection: Selection): Value[] {
  const { question, usage } = selection;
  const filters = Object.entries(question.filters) as [Filter, string][];
  return filters.map(([name, value]) => ({
    text: `${FILTERS[name]}: ${nameOfGroup(name, value, usage)}`,
    to: selection.link({
      ...question,
      filters: Object.fromEntries(filters.filter(([other]) => other !== name)),
      page: 1,
    }),
  }));
}

export const methodOf = (total: Total, { pricesAsOf, timezone }: UsageIndex) =>
  [
    `Costs are estimates in US dollars, calculated from recorded tokens at list prices as of ${fullDay(pricesAsOf)} or at the rates in daybook.yaml.`,
    describeOldPrices(total),
    explainMarks(total),
    `None is reported by an agent or taken from a bill. Days are counted in ${timezone}.`,
    'A row holds only the calls that match the period and the filters, and is rounded on its own.',
    'Subagents count within their session, and copied history counts once.',
  ]
    .filter(Boolean)
    .join(' ');

export const warningsOf = (total: Total): Advice[] =>
  caveatsOf(total).map((caveat) => ({ ...caveat, tone: 'waiting' }));

function sectionsOf(selection: Selection, figures: Figures): ReportSection[] {
  const { by, filters, sort, show } = selection.question;
  if (show) return profileSections(selection);
  const split = by.find((name): name is Filter => !isUnit(name) && name !== 'session');
  const chart = {
    title: `Spend by ${unitFor(selection)}`,
    more: { text: 'Calendar', to: paths.calendar() },
    chart: spendChart(selection, split),
  };
  // Whoever opened a figure came for its list, and a list by change already starts with what moved most.
  if (by.includes('session') || (by.length > 0 && sort === 'change')) return [groupList(selection), chart];
  if (by.length > 0) return [chart, ...movers(selection), groupList(selection)];
  const rankings = RANKED.filter((name) => filters[name] === undefined);
  return [
    chart,
    ...movers(selection),
    ...rankings.map((name) => ranking(selection, name, figures.total)),
    { title: 'Cache', isHalf: true, facts: figures.cache() },
    ranking(selection, 'session', figures.total),
    tokenTable(selection, figures.total),
  ];
}

/** `problems` are those of the address that the question came from. */
export function answerTo(question: Question, usage: Usage, problems: string[] = []): Answer {
  const selection = new Selection(usage, question);
  const figures = new Figures(selection);
  const chips = chipsOf(selection);
  const period = describeDays(selection.days);
  const isEmpty = selection.facts.length === 0 && !selection.before?.length;
  const advice: (Advice | false | undefined)[] = [
    problems.length > 0 && {
      title: 'Part of the address was left out',
      text: problems.join('\n'),
      tone: 'failed',
    },
    question.compare &&
      !selection.earlier && {
        title: 'There is no period before',
        text: 'Choose a first day to compare from.',
        tone: 'waiting',
      },
    isEmpty && {
      title: 'No session matches',
      text: `${[period, ...chips.map(({ text }) => text)].join(' · ')}.`,
      link: { text: 'Clear the filters', to: paths.costs },
    },
  ];
  return {
    title: (question.show ? 'Profile' : 'Costs') + (selection.earlier ? `, ${period}` : ''),
    period,
    periods: periodChoices(selection),
    views: [
      { text: 'Totals', to: selection.linkWith({}), current: !question.show },
      {
        text: 'Profile',
        to: selection.linkWith({ show: 'profile', compare: false }),
        current: Boolean(question.show),
      },
    ],
    steps: periodSteps(selection),
    chips,
    figures: isEmpty ? [] : [figures.spend(), figures.change(), figures.sessions(), figures.medianSession()],
    advice: [...advice.filter((each) => !!each), ...warningsOf(figures.total)],
    sections: isEmpty ? [] : sectionsOf(selection, figures),
    method: (question.show ? `${PROFILE_METHOD} ` : '') + methodOf(figures.total, usage.index),
  };
}
