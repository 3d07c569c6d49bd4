import { Option } from '@commander-js/extra-typings';
import { usageError } from '../../store/base/errors.js';
import { formatCost, formatCount, plural } from '../../store/base/text/format.js';
import { GROUPINGS, stats } from '../../store/queries/stats.js';
import { defineCommand } from '../command.js';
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
    }),
);

/** A total among the groups would be counted twice by whoever sums a column. */
async function asCsv(result: Stats) {
  const { toCsv } = await import('../../store/base/text/csv.js');
  const rows = result.by ? result.groups : [{ ...result, key: 'total' }];
  return toCsv([
    [result.by ?? 'key', ...Object.keys(COUNTS), 'cost_usd', 'unpriced_models'],
    ...rows.map((row) => [row.key, ...countsOf(row), row.cost_usd, row.unpriced_models.join(' ') || null]),
  ]);
}

function describe(result: Stats) {
  const { by, groups, unpriced_models, unmetered_prompts, provisional, prices_as_of, timezone } = result;
  const cells = (row: Row) => [
    row.key,
    ...countsOf(row).map(formatCount),
    formatCost(row.cost_usd) +
      (row.cost_usd !== null && row.unpriced_calls + row.unmetered_prompts > 0 ? '+' : ''),
  ];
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
    unpriced_models.length &&
      paint(
        'yellow',
        `Unpriced, and not in the cost: ${unpriced_models.join(', ')}. Give their rates under "prices" in daybook.yaml.`,
      ),
    unmetered_prompts &&
      paint(
        'yellow',
        `Not in the tokens or the cost: ${plural(unmetered_prompts, 'prompt')} in sessions that recorded no token counts.`,
      ),
    provisional &&
      paint(
        'yellow',
        'Provisional: some calls may be copies from sessions that are not in the ledger. Import those to settle it.',
      ),
  ]
    .filter(Boolean)
    .join('\n');
}
