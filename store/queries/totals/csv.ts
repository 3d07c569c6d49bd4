// The CSV of `stats` and of the site's explorer. Programs read it by position, so a new column goes last.
import { type CsvCell, toCsv } from '../../base/text/csv.js';
import type { Grouping } from './facts.js';
import type { ComparedTotal, ReportedGroup } from './report.js';

type Columns = Record<string, (row: ReportedGroup) => CsvCell>;

const COLUMNS: Columns = {
  sessions: (row) => row.sessions,
  prompts: (row) => row.prompts,
  tool_calls: (row) => row.tool_calls,
  failed_tool_calls: (row) => row.failed_tool_calls,
  input: (row) => row.tokens.input,
  output: (row) => row.tokens.output,
  cache_read: (row) => row.tokens.cache_read,
  cache_creation: (row) => row.tokens.cache_creation,
  cost_usd: (row) => row.cost_usd,
  unpriced_models: (row) => row.unpriced_models.join(' ') || null,
  cost_incomplete: (row) => row.cost_incomplete,
  cost_approximate: (row) => row.cost_approximate,
  declined_tool_calls: (row) => row.declined_tool_calls,
  active_seconds: (row) => row.active_seconds,
};

const COMPARISON: Columns = {
  previous_cost_usd: (row) => row.previous?.cost_usd,
  previous_cost_incomplete: (row) => row.previous?.cost_incomplete,
  previous_cost_approximate: (row) => row.previous?.cost_approximate,
  change_usd: (row) => row.change_usd,
};

/** It has the total only when there are no groups, or whoever sums a column would count everything twice. */
export function totalsCsv(by: readonly Grouping[], groups: ReportedGroup[], total: ComparedTotal) {
  const rows = by.length > 0 ? groups : [{ ...total, key: 'total', keys: ['total'] }];
  const columns: Columns = {
    ...COLUMNS,
    ...(by.includes('session') && { title: (row: ReportedGroup) => row.title }),
    ...(rows.some(({ previous }) => previous) && COMPARISON),
  };
  return toCsv([
    [...(by.length > 0 ? by : ['key']), ...Object.keys(columns)],
    ...rows.map((row) => [...row.keys, ...Object.values(columns).map((cell) => cell(row))]),
  ]);
}
