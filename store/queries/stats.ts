import * as z from 'zod';
import type { Database } from '../base/database.js';
import { formatChoices } from '../base/text/format.js';
import { withCredits } from '../records/checkpoints/credit.js';
import { loadPrices } from '../records/prices/load.js';
import { defineQuery } from './query.js';
import { needsCredits, readFacts } from './read-facts.js';
import { sessionFilterInput } from './session-filter.js';
import { describeTimeRange, rangesToCompare, readTimeRange } from './time-range.js';
import { moversOf, USUAL_MOVERS } from './totals/compare.js';
import {
  fieldOf,
  type Group,
  groupFacts,
  type Grouping,
  GROUPINGS,
  isUnit,
  totalOf,
} from './totals/facts.js';
import { UNITS } from './totals/periods.js';
import { comparedTotalOf, groupsOf, reportGroup } from './totals/report.js';

const GROUPING_RULE = `must be one or two of ${formatChoices(GROUPINGS)}`;

const groupingInput = z
  .union([z.enum(GROUPINGS), z.array(z.enum(GROUPINGS)).max(2, GROUPING_RULE)], GROUPING_RULE)
  .optional()
  .describe('A group for each. With two, each group has `keys`.');

function titlesOf(database: Database, by: readonly Grouping[]) {
  const sql = 'SELECT name, title FROM sessions';
  const rows = by.includes('session') ? database.all<{ name: string; title: string }>(sql) : [];
  return new Map(rows.map(({ name, title }) => [name, title]));
}

export const stats = defineQuery({
  description:
    'Usage and spend: totals of sessions, prompts, tool calls, tokens and estimated cost, in all and by one or two groupings such as model, person or day. A period holds only the calls made in it.',
  input: z.object({
    ...sessionFilterInput,
    by: groupingInput,
    compare: z
      .boolean()
      .optional()
      .describe('Adds the period before, and what moved most. It needs `since`.'),
  }),
  async run(ledger, { by: given = [], compare, ...filter }) {
    const by = [...new Set([given].flat())];
    const [range, earlier] = compare ? rangesToCompare(filter) : [readTimeRange(filter)];
    const fields = [...new Set([...by, ...(compare && by.every(isUnit) ? USUAL_MOVERS : [])].map(fieldOf))];
    const prices = await loadPrices(ledger);
    return withCredits(ledger, needsCredits(fields, filter), (database) => {
      const facts = readFacts(database, filter, range, fields);
      const before = earlier && readFacts(database, filter, earlier, fields);
      const titles = titlesOf(database, by);
      const comparison = before && {
        period: describeTimeRange(range),
        previous_period: describeTimeRange(earlier),
        movers: moversOf(facts, before, by).map((mover) => ({
          by: mover.by.join(),
          ...reportGroup(mover, mover.by, titles),
        })),
      };
      return {
        ...comparedTotalOf(facts, before),
        prices_as_of: prices.asOf,
        by: by.join() || null,
        timezone: compare || by.some(isUnit) ? range.zone.name : null,
        groups: groupsOf(facts, before, by).map((group) => reportGroup(group, by, titles)),
        ...comparison,
      };
    });
  },
});

export const statsOverTime = defineQuery({
  description: 'The totals of each day, week or month, each split by model or by agent.',
  input: z.object({ ...sessionFilterInput, by: z.enum(UNITS), split: z.enum(['model', 'agent']) }),
  run: (ledger, { by, split, ...filter }) =>
    withCredits(ledger, needsCredits([], filter), (database) => {
      const describe = ({ keys: [key = ''], facts }: Group) => ({ key, ...totalOf(facts) });
      const facts = readFacts(database, filter, readTimeRange(filter), ['day', split]);
      const groups = groupFacts(facts, [by]).map((period) => ({
        ...describe(period),
        parts: groupFacts(period.facts, [split])
          .map(describe)
          .sort((a, b) => (a.key < b.key ? -1 : 1)),
      }));
      return { groups };
    }),
});
