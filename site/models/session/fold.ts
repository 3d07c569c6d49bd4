import { plural } from '../../../store/base/text/format.js';
import { brief } from '../elements.js';
import { type Activity, type Block, isActivity, type Item, type Work } from './items.js';

/** Two or more activities in a row become one block, so that prompts and replies stand out. */
export function fold(items: readonly Item[]): Block[] {
  const groups: (Item | Activity[])[] = [];
  for (const item of items) {
    const last = groups.at(-1);
    if (!isActivity(item)) groups.push(item);
    else if (Array.isArray(last)) last.push(item);
    else groups.push([item]);
  }
  return groups.flatMap<Block>((group) => (Array.isArray(group) && group.length > 1 ? workOf(group) : group));
}

function workOf(activities: Activity[]): Work {
  const calls = activities.filter(({ kind }) => kind === 'tool');
  const counts = new Map<string, number>();
  for (const { name } of activities) counts.set(name, (counts.get(name) ?? 0) + 1);
  const sum = (of: 'added' | 'removed') =>
    activities.reduce((total, activity) => total + (activity[of] ?? 0), 0);
  return {
    kind: 'work',
    time: activities[0]?.time ?? '',
    summary: calls.length ? plural(calls.length, 'tool call') : plural(activities.length, 'note'),
    detail: brief(
      [...counts].map(([name, count]) => (count > 1 ? `${name} ×${count}` : name)).join(', '),
      100,
    ),
    failures: activities.filter(({ failed }) => failed).length,
    added: sum('added'),
    removed: sum('removed'),
    activities,
  };
}
