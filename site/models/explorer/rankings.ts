// The short tables of a question that has no grouping.
import { formatCost } from '../../../store/base/text/cost.js';
import { formatCount, plural } from '../../../store/base/text/format.js';
import { formatChange, moversOf } from '../../../store/queries/totals/compare.js';
import {
  costOfFacts,
  countSessions,
  groupFacts,
  isUnit,
  summing,
  type Total,
  type UsageFact,
} from '../../../store/queries/totals/facts.js';
import { daysBetween } from '../../../store/queries/totals/periods.js';
import { brief, columns, type Grid } from '../elements.js';
import type { ReportSection } from './answer.js';
import { costBeforeCell, costCell, nameCells, shareCell } from './cells.js';
import { type By, GROUPS } from './question.js';
import type { Selection } from './selection.js';

const RANKED_ROWS = 8;
const MOST_DAY_ROWS = 62;
const MOST_PERIOD_ROWS = 130;

const sumTokens = summing(['input', 'output', 'cache_creation', 'cache_read']);

/** The rows add up to the total: those beyond the first few are summed in one, which leads to the whole list. */
export function ranking(selection: Selection, by: By, total: Total): ReportSection {
  const groups = groupFacts(selection.facts, [by]);
  const rest = groups.length > RANKED_ROWS + 1 ? groups.slice(RANKED_ROWS) : [];
  const counts = (sessions: string) => (by === 'session' ? [] : [sessions]);
  const rows: Grid['rows'] = groups.slice(0, groups.length - rest.length).map((group) => {
    const own = costOfFacts(group.facts);
    const cost = costCell(selection, [by], group, own);
    return {
      cells: [
        ...nameCells(selection, [by], group),
        ...counts(formatCount(countSessions(group.facts))),
        cost,
        shareCell(own, total),
      ],
    };
  });
  const to = selection.linkWith({ by: [by] });
  if (rest.length > 0) {
    const facts: UsageFact[] = [];
    for (const group of rest) for (const fact of group.facts) facts.push(fact);
    const cost = costOfFacts(facts);
    rows.push({
      cells: [
        { text: plural(rest.length, 'other'), style: 'muted', to },
        ...counts(''),
        formatCost(cost),
        shareCell(cost, total),
      ],
    });
  }
  const title = by === 'session' ? 'Costliest sessions' : `By ${GROUPS[by].toLowerCase()}`;
  return {
    title,
    more: { text: rest.length > 0 ? `All ${formatCount(groups.length)}` : 'In full', to },
    isHalf: by !== 'session',
    grid: {
      caption: title,
      columns: columns(`${GROUPS[by]}*`, ...counts('>Sessions'), '>Cost', '>Share'),
      rows,
    },
  };
}

export function movers(selection: Selection): ReportSection[] {
  const { facts, before, question } = selection;
  const rows = (before ? moversOf(facts, before, question.by) : []).map((mover) => {
    const now = costOfFacts(mover.facts);
    const earlier = costOfFacts(mover.before);
    const names = nameCells(selection, mover.by, mover);
    const name = {
      text: names.map(({ text }) => text).join(' / '),
      to:
        names.length === 1
          ? names[0]?.to
          : selection.link({ ...selection.narrowed(mover.by, mover.keys), compare: true }),
      note: question.by.every(isUnit) ? GROUPS[mover.by[0] as By] : undefined,
    };
    return {
      cells: [
        name,
        formatChange(now, earlier),
        costCell(selection, mover.by, mover, now),
        costBeforeCell(selection, mover.by, mover, earlier),
      ],
    };
  });
  const title = 'What moved most';
  const grid = { caption: title, columns: columns('Name*', '>Change', '>Cost', '>Before'), rows };
  return rows.length > 0 ? [{ title, grid }] : [];
}

/** By month for all time, since that is how a reader without JavaScript finds each month's page. */
export function tokenTable(selection: Selection, total: Total): ReportSection {
  const { days, earlier, facts } = selection;
  const by = earlier && daysBetween(days.since, days.until) < MOST_DAY_ROWS ? 'day' : 'month';
  const amounts = (facts: UsageFact[]) => {
    const tokens = sumTokens(facts);
    return [...tokens, tokens.reduce((sum, count) => sum + count)].map(formatCount);
  };
  const periods = groupFacts(facts, [by])
    .reverse()
    .map((period) => ({ ...period, agents: groupFacts(period.facts, ['agent']) }));
  // Agents get rows of their own where there are several, as long as the page stays small.
  const isSplit =
    facts.some(({ agent }) => agent !== facts[0]?.agent) &&
    periods.reduce((rows, { agents }) => rows + 1 + agents.length, 0) <= MOST_PERIOD_ROWS;
  const rows = periods.flatMap((period): Grid['rows'] => {
    const whole = costOfFacts(period.facts);
    const parts = (isSplit ? period.agents : []).map(({ keys: [agent = ''], facts }) => {
      const part = costOfFacts(facts);
      const cost = costCell(selection, [by, 'agent'], { keys: [...period.keys, agent], facts }, part);
      return { cells: [brief(agent, 40), ...amounts(facts), cost], kind: 'part' as const };
    });
    return [
      {
        cells: [
          ...nameCells(selection, [by], period),
          ...amounts(period.facts),
          costCell(selection, [by], period, whole),
        ],
      },
      ...parts,
    ];
  });
  const title = `Tokens by ${by}`;
  const sum = { text: formatCost(total), to: selection.linkToList() };
  return {
    title,
    grid: {
      caption: title,
      columns: columns('Period*', '>Input', '>Output', '>Cache write', '>Cache read', '>All tokens', '>Cost'),
      rows: [{ cells: ['Total', ...amounts(facts), sum], kind: 'total' }, ...rows],
    },
  };
}
