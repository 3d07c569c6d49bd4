import { divide } from '../../store/queries/totals/facts.js';
import { fingerprint } from '../page.js';
import { paths } from '../paths.js';
import { daysSpanned, type Facts, toMonthFile, type UsageIndex } from './explorer/usage.js';

/** The facts with their index, and the files in which browsers get both. */
export function packUsage({ facts, titles }: Facts, about: Pick<UsageIndex, 'timezone' | 'pricesAsOf'>) {
  const months = [...divide(facts, 'month')]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([month, facts]) => {
      const content = JSON.stringify(toMonthFile({ facts, titles }));
      return { month, path: paths.usageOf(month), content, revision: fingerprint(content) };
    });
  const index: UsageIndex = {
    days: daysSpanned(facts),
    months: Object.fromEntries(months.map(({ month, revision }) => [month, revision])),
    ...about,
  };
  const indexFile = { path: paths.usageIndex, content: JSON.stringify(index), revision: fingerprint(index) };
  return { facts, titles, index, files: [indexFile, ...months] };
}
