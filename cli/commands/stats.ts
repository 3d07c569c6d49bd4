import { Option } from '@commander-js/extra-typings';
import { usageError } from '../../store/base/errors.js';
import { explainMarks, formatCost } from '../../store/base/text/cost.js';
import { formatCount } from '../../store/base/text/format.js';
import { caveatsOf, describeOldPrices } from '../../store/queries/caveats.js';
import { GROUPINGS, stats } from '../../store/queries/stats.js';
import { defineCommand } from '../command.js';
import { adviseOnLookAlikes } from '../look-alikes.js';
import { noSessionsAdvice, withSessionFilters } from '../session-filters.js';
import { columns, paint } from '../terminal.js';

type Stats = Awaited<ReturnType<typeof stats>>;
type Row = Stats['groups'][number];

const COUNTS = {
  sessions: (row: Row) => row.sessions,
  prompts: (row: Row) => row.prompts,
  tool_calls: (row: Row) => row.tool_calls,
  failed_tool_calls: (row: Row) => row.failed_tool_calls,
  input: (row: Row) => row.tokens.input,
  output: (row: Row) => row.tokens.output,
  cache_read: (row: Row) => row.tokens.cache_read,
  cache_creation: (row: Row) => row.tokens.cache_creation,
};
const HEADINGS = [
  'SESSIONS',
  'PROMPTS',
  'TOOLS',
  'FAILED',
  'INPUT',
  'OUTPUT',
  'CACHE READ',
  'CACHE WRITE',
  'COST',
];

const countsOf = (row: Row) => Object.values(COUNTS).map((count) => count(row));

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('Count sessions, tokens and estimated cost')
    .addOption(new Option('--by <grouping>', 'a row for each').choices(GROUPINGS))
    .option('--csv', 'print CSV')
    .action(async ({ csv, ...options }) => {
      if (csv && env.json) throw usageError('--csv and --json both choose the format.', 'Leave one out.');
      const result = await stats(await env.ledger(), options);
      if (csv) return void process.stdout.write(await asCsv(result));
      const isFiltered = Object.keys(options).some((name) => name !== 'by');
      env.print(result, () => (result.sessions ? describe(result) : noSessionsAdvice(isFiltered)));
      if (options.by === 'project') await adviseOnLookAlikes(env);
    }),
);

/** A total among the groups would be counted twice by whoever sums a column. */
async function asCsv(result: Stats) {
  const { toCsv } = await import('../../store/base/text/csv.js');
  const rows = result.by ? result.groups : [{ ...result, key: 'total' }];
  return toCsv([
    [
      result.by ?? 'key',
      ...Object.keys(COUNTS),
      'cost_usd',
      'unpriced_models',
      'cost_incomplete',
      'cost_approximate',
    ],
    ...rows.map((row) => [
      row.key,
      ...countsOf(row),
      row.cost_usd,
      row.unpriced_models.join(' ') || null,
      row.cost_incomplete,
      row.cost_approximate,
    ]),
  ]);
}

function describe(result: Stats) {
  const { by, groups, prices_as_of, timezone } = result;
  const cells = (row: Row) => [row.key, ...countsOf(row).map(formatCount), formatCost(row)];
  const oldPrices = describeOldPrices(result);
  const marks = explainMarks(result);
  const total = cells({ ...result, key: 'Total' }).map((cell) => paint('bold', cell));
  return [
    columns(
      [by?.toUpperCase() ?? '', ...HEADINGS.map((heading) => `>${heading}`)],
      [...groups.map(cells), total],
    ),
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
