import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { usageError } from '../../store/base/errors.js';
import { formatChoices } from '../../store/base/text/format.js';
import { stats } from '../../store/queries/stats.js';
import { type Grouping, GROUPINGS } from '../../store/queries/totals/facts.js';
import { defineCommand } from '../command.js';
import { adviseOnLookAlikes } from '../look-alikes.js';
import { noSessionsAdvice, withSessionFilters } from '../session-filters.js';
import { describeStats } from '../stats-table.js';

function readGroupings(given: string, earlier: Grouping[] | undefined): Grouping[] {
  const added = given.split(',').map((name) => {
    const grouping = GROUPINGS.find((each) => each === name.trim());
    if (grouping) return grouping;
    throw new InvalidArgumentError(`Choose among ${formatChoices(GROUPINGS)}.`);
  });
  const all = [...new Set([...(earlier ?? []), ...added])];
  if (all.length <= 2) return all;
  throw new InvalidArgumentError('Give at most two groupings, and narrow the rest with a filter.');
}

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('Count sessions, tokens and estimated cost')
    .addOption(
      new Option('--by <grouping>', 'a row for each; give two as month,project')
        .choices(GROUPINGS)
        .argParser(readGroupings),
    )
    .option('--compare', 'add the period before, and what moved most')
    .option('--csv', 'print CSV')
    .action(async ({ csv, by = [], compare, ...filter }) => {
      if (csv && env.json) throw usageError('--csv and --json both choose the format.', 'Leave one out.');
      const result = await stats(await env.ledger(), { ...filter, by, compare });
      if (csv) {
        const { totalsCsv } = await import('../../store/queries/totals/csv.js');
        return void process.stdout.write(totalsCsv(by, result.groups, result));
      }
      const isEmpty = !result.sessions && !result.previous?.sessions;
      env.print(result, () =>
        isEmpty ? noSessionsAdvice(Object.keys(filter).length > 0) : describeStats(result, by),
      );
      if (by.includes('project')) await adviseOnLookAlikes(env);
    }),
);
