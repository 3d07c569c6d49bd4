import { formatActiveTime, formatCount } from '../../store/base/text/format.js';
import {
  costOfFacts,
  divide,
  groupFacts,
  totalOf,
  type UsageFact,
} from '../../store/queries/totals/facts.js';
import { fingerprint, type Page, type Part, type Site } from '../page.js';
import { paths } from '../paths.js';
import { fullDay } from '../text/days.js';
import { calendarOf } from './calendar.js';
import type { Contents } from './contents.js';
import { brief, columns } from './elements.js';
import { methodOf, warningsOf } from './explorer/answer.js';
import { costCell, shareCell } from './explorer/cells.js';
import { spendChart, unitFor } from './explorer/chart.js';
import { Figures } from './explorer/figures.js';
import { EVERYTHING } from './explorer/question.js';
import { ranking } from './explorer/rankings.js';
import { Selection } from './explorer/selection.js';
import { daysSpanned, type Usage, usageWithin } from './explorer/usage.js';
import { listingParts } from './listing.js';
import { NO_SESSIONS } from './notices.js';
import { readUsage } from './read-usage.js';
import type { PersonProps } from './views.js';

const CALENDAR_MONTHS = 4;

export async function peopleParts(site: Site, contents: Contents): Promise<Part[]> {
  const usage = await readUsage(site, contents);
  const everybody = new Selection(usage, EVERYTHING);
  const whole = costOfFacts(usage.facts);
  const people = groupFacts(usage.facts, ['user']);
  const list = listingParts(paths.people, NO_SESSIONS, {
    caption: 'People',
    columns: columns(
      'Person*',
      '>Cost',
      '>Share',
      '>Sessions',
      '>Prompts',
      '>Active',
      '>Days',
      '>Last active',
    ),
    rows: people.map((person) => {
      const {
        keys: [name = ''],
        facts,
      } = person;
      const total = totalOf(facts);
      return {
        cells: [
          { text: brief(name), to: paths.person(name) },
          costCell(everybody, ['user'], person, total),
          shareCell(total, whole),
          formatCount(total.sessions),
          formatCount(total.prompts),
          formatActiveTime(total.active_seconds),
          formatCount(divide(facts, 'day').size),
          fullDay(daysSpanned(facts).until),
        ],
      };
    }),
  });
  return [...list, ...people.map(({ keys: [name = ''], facts }) => personPart(name, facts, usage))];
}

function personPart(name: string, facts: UsageFact[], usage: Usage): Part {
  const path = paths.person(name);
  return {
    key: path,
    get revision() {
      return fingerprint([
        facts,
        facts.map(({ session = '' }) => usage.titles.get(session)),
        usage.index.pricesAsOf,
      ]);
    },
    files: () => [{ path, page: personPage(name, usageWithin(usage, facts)) }],
  };
}

function personPage(name: string, usage: Usage): Page {
  const selection = new Selection(usage, { ...EVERYTHING, filters: { user: name } });
  const figures = new Figures(selection);
  const title = brief(name);
  const props: PersonProps = {
    heading: { title, trail: [{ text: 'People', to: paths.people }], about: 'Person' },
    report: {
      figures: [figures.spend(), figures.sessions(), figures.toolCalls(), figures.medianSession()],
      advice: warningsOf(figures.total),
      sections: [
        {
          title: `Spend by ${unitFor(selection)}`,
          more: { text: 'Explore', to: selection.linkWith({}) },
          chart: spendChart(selection, 'project'),
        },
        {
          title: 'Activity',
          more: { text: 'Every day', to: selection.linkWith({ by: ['day'] }) },
          calendar: calendarOf(selection).slice(0, CALENDAR_MONTHS),
        },
        ...(['project', 'branch', 'model', 'agent', 'session'] as const).map((by) =>
          ranking(selection, by, figures.total),
        ),
      ],
      method: methodOf(figures.total, usage.index),
    },
  };
  return { view: 'Person', title, props };
}
