// The cells that the explorer's tables share.
import { type Cost, formatCost } from '../../../store/base/text/cost.js';
import { type Group, type Grouping, isUnit, type UsageFact } from '../../../store/queries/totals/facts.js';
import { paths } from '../../paths.js';
import { brief, formatShare, type Value } from '../elements.js';
import { describeDays, nameOfGroup } from './names.js';
import { listOf } from './question.js';
import type { Selection } from './selection.js';
import { daysSpanned } from './usage.js';

/** Where a session worked, for whom, and when. */
function describeSession(facts: readonly UsageFact[]) {
  const all = (field: 'project' | 'user') => [...new Set(facts.map((fact) => fact[field] ?? ''))].sort();
  const when = describeDays(daysSpanned(facts));
  return `${brief(all('project').join(', '), 40)} · ${brief(all('user').join(', '), 40)} · ${when}`;
}

/** A session's name leads to its page. Any other leads to the explorer, narrowed to that group. */
export function nameCells(selection: Selection, by: readonly Grouping[], { keys, facts }: Group): Value[] {
  return by.map((grouping, at) => {
    const key = keys[at] ?? '';
    const text = nameOfGroup(grouping, key, selection.usage);
    if (grouping === 'session')
      return { text, to: paths.session(key), note: facts.length > 0 ? describeSession(facts) : undefined };
    const compare = selection.question.compare && !isUnit(grouping);
    return { text, to: selection.link({ ...selection.narrowed([grouping], [key]), compare }) };
  });
}

export const costCell = (
  selection: Selection,
  by: readonly Grouping[],
  { keys }: Group,
  cost: Cost,
): Value => ({
  text: formatCost(cost),
  to: selection.link(listOf(selection.narrowed(by, keys))),
});

export function costBeforeCell(
  selection: Selection,
  by: readonly Grouping[],
  { keys }: Group,
  cost: Cost,
): Value {
  const period = selection.earlier?.days;
  return {
    text: formatCost(cost),
    to: period && selection.link(listOf({ ...selection.narrowed(by, keys), period })),
  };
}

export const shareCell = ({ cost_usd: part }: Cost, { cost_usd: whole }: Cost): Value | string =>
  part === null || !whole ? '' : { text: formatShare(part / whole), share: part / whole };
