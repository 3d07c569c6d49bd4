// Every group of a question that has a grouping, a page at a time.
import { formatCost } from '../../../store/base/text/cost.js';
import { formatActiveTime, formatCompact, formatCount, plural } from '../../../store/base/text/format.js';
import { changeOf, formatChange } from '../../../store/queries/totals/compare.js';
import { isUnit, summing, sumOf } from '../../../store/queries/totals/facts.js';
import {
  type ComparedTotal,
  comparedTotalOf,
  groupsOf,
  type GroupWithAnyBefore,
} from '../../../store/queries/totals/report.js';
import { columns, type Grid, numberedPager, totalTokens } from '../elements.js';
import type { ReportSection } from './answer.js';
import { costBeforeCell, costCell, nameCells, shareCell } from './cells.js';
import { GROUPS, type Sort } from './question.js';
import type { Selection } from './selection.js';

export const PAGE_ROWS = 50;

const sumTokens = summing(['input', 'output', 'cache_read', 'cache_creation']);

const SORT_VALUES: Record<Sort, (group: GroupWithAnyBefore) => number> = {
  cost: ({ facts }) => sumOf(facts, 'cost'),
  active: ({ facts }) => sumOf(facts, 'active_seconds'),
  tokens: ({ facts }) => sumTokens(facts).reduce((sum, count) => sum + count),
  change: ({ facts, before = [] }) => Math.abs(changeOf({ facts, before })),
};

/** In the order of `stats`, unless the reader chose another, except that the latest period comes first. */
export function sortedGroups({ facts, before, question: { by, sort } }: Selection) {
  const groups = groupsOf(facts, before, by);
  if (sort) {
    const valued = groups.map((group) => ({ group, value: SORT_VALUES[sort](group) }));
    return valued.sort((a, b) => b.value - a.value).map(({ group }) => group);
  }
  const latestFirst = ({ keys: [a = ''] }: GroupWithAnyBefore, { keys: [b = ''] }: GroupWithAnyBefore) =>
    Number(a < b) - Number(a > b);
  return by[0] && isUnit(by[0]) ? groups.sort(latestFirst) : groups;
}

export function groupList(selection: Selection): ReportSection {
  const { question, facts, before } = selection;
  const { by } = question;
  const groups = sortedGroups(selection);
  const pages = Math.ceil(groups.length / PAGE_ROWS);
  const page = Math.max(1, Math.min(question.page ?? 1, pages));
  const total = comparedTotalOf(facts, before);

  const countsSessions = !by.includes('session');
  const counts = (own: ComparedTotal) => [
    ...(countsSessions ? [formatCount(own.sessions)] : []),
    ...[own.prompts, own.tool_calls].map(formatCount),
    formatActiveTime(own.active_seconds),
    formatCompact(totalTokens(own.tokens)),
  ];
  const comparison = (group: GroupWithAnyBefore, own: ComparedTotal) =>
    own.previous
      ? [
          costBeforeCell(selection, group.keys.length ? by : [], group, own.previous),
          formatChange(own, own.previous),
        ]
      : ['', ''];
  const rows: Grid['rows'] = groups.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS).map((group) => {
    const own = comparedTotalOf(group.facts, group.before);
    const relative = before ? comparison(group, own) : [shareCell(own, total)];
    return {
      cells: [
        ...nameCells(selection, by, group),
        costCell(selection, by, group, own),
        ...relative,
        ...counts(own),
      ],
    };
  });
  const names = by.map((_, at) =>
    at ? '' : pages > 1 ? `Total of ${plural(groups.length, 'row')}` : 'Total',
  );
  const totalRow = [
    ...names,
    formatCost(total),
    ...(before ? comparison({ keys: [], facts }, total) : ['']),
    ...counts(total),
  ];

  const title = `By ${by.map((name) => GROUPS[name].toLowerCase()).join(' and ')}`;
  const widest = by.includes('session') ? 'session' : by.at(-1);
  return {
    title,
    more: { text: 'Summary', to: selection.linkWith({}) },
    grid: {
      caption: title,
      columns: columns(
        ...by.map((name) => GROUPS[name] + (name === widest ? '*' : '')),
        '>Cost',
        ...(before ? ['>Before', '>Change'] : ['>Share']),
        ...(countsSessions ? ['>Sessions'] : []),
        ...['>Prompts', '>Tool calls', '>Active', '>Tokens'],
      ),
      rows: [{ cells: totalRow, kind: 'total' }, ...rows],
    },
    pager: numberedPager((number) => selection.link({ ...question, page: number }), page, pages),
  };
}
