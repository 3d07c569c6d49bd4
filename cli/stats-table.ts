// The answer of `stats`, for a person to read.
import { clip } from '../store/base/text/clip.js';
import { explainMarks, formatCost, sumCosts } from '../store/base/text/cost.js';
import { formatActiveTime, formatCount } from '../store/base/text/format.js';
import { caveatsOf, describeOldPrices } from '../store/queries/caveats.js';
import type { stats } from '../store/queries/stats.js';
import { formatChange, formatPercentChange } from '../store/queries/totals/compare.js';
import type { Grouping } from '../store/queries/totals/facts.js';
import type { ComparedTotal, ReportedGroup } from '../store/queries/totals/report.js';
import { columns, paint } from './terminal.js';

type Stats = Awaited<ReturnType<typeof stats>>;
type Columns = Record<string, (row: ComparedTotal) => string>;

const FIGURES: Columns = {
  SESSIONS: (row) => formatCount(row.sessions),
  PROMPTS: (row) => formatCount(row.prompts),
  TOOLS: (row) => formatCount(row.tool_calls),
  FAILED: (row) => formatCount(row.failed_tool_calls),
  DECLINED: (row) => formatCount(row.declined_tool_calls),
  ACTIVE: (row) => formatActiveTime(row.active_seconds),
  INPUT: (row) => formatCount(row.tokens.input),
  OUTPUT: (row) => formatCount(row.tokens.output),
  'CACHE READ': (row) => formatCount(row.tokens.cache_read),
  'CACHE WRITE': (row) => formatCount(row.tokens.cache_creation),
  COST: formatCost,
};

const COMPARISON: Columns = {
  BEFORE: ({ previous }) => (previous ? formatCost(previous) : ''),
  CHANGE: (row) => (row.previous ? formatChange(row, row.previous) : ''),
};

/** A session goes by its title, and by the end of its name, which other commands take. */
const namesOf = ({ keys, title = '' }: ReportedGroup, by: readonly string[]) =>
  keys.map((key, at) => (by[at] === 'session' ? `${key.split('-').at(-1)} ${clip(title, 40)}` : key));

function table(result: Stats, by: readonly Grouping[]) {
  const figures = { ...FIGURES, ...(result.previous && COMPARISON) };
  const cells = (row: ComparedTotal) => Object.values(figures).map((cell) => cell(row));
  const names = by.length > 0 ? by.map((name) => name.toUpperCase()) : [''];
  const total = [...names.map((_, at) => (at ? '' : 'Total')), ...cells(result)];
  return columns(
    [...names, ...Object.keys(figures).map((heading) => `>${heading}`)],
    [
      ...result.groups.map((group) => [...namesOf(group, by), ...cells(group)]),
      total.map((cell) => paint('bold', cell)),
    ],
  );
}

function comparison(result: Stats) {
  const { previous, previous_period, movers = [] } = result;
  if (!previous || !previous_period) return '';
  const { since, until } = previous_period;
  const percent = formatPercentChange(result, previous);
  const change = formatChange(result, previous) + (percent ? ` (${percent})` : '');
  const rows = movers.map((mover) => [
    mover.by.replace(',', ' / '),
    namesOf(mover, mover.by.split(',')).join(' / '),
    formatCost(mover),
    ...Object.values(COMPARISON).map((cell) => cell(mover)),
  ]);
  return [
    `\nThe change is ${change}, from ${formatCost(previous)} in ${since === until ? since : `${since} to ${until}`}.\n`,
    ...(rows.length > 0 ? [`${columns(['MOVED MOST', '', '>COST', '>BEFORE', '>CHANGE'], rows)}\n`] : []),
  ].join('\n');
}

export function describeStats(result: Stats, by: readonly Grouping[]) {
  const { prices_as_of, timezone, previous } = result;
  const oldPrices = describeOldPrices(result);
  const marks = explainMarks(sumCosts(previous ? [result, previous] : [result]));
  return [
    table(result, by),
    comparison(result),
    paint(
      'dim',
      `Costs are estimates in US dollars, at list prices as of ${prices_as_of}.${timezone ? ` Days are in ${timezone}.` : ''}`,
    ),
    oldPrices && paint('dim', oldPrices),
    marks && paint('yellow', marks),
    ...caveatsOf(result).map(({ title, text }) => paint('yellow', `${title}. ${text}`)),
  ]
    .filter(Boolean)
    .join('\n');
}
