import { plural } from '../../../store/base/text/format.js';
import { brief } from '../elements.js';
import { type Activity, type Block, isActivity, type Item, type Work } from './items.js';

/** Two or more activities in a row become one block, so that prompts and replies stand out. */
export function fold(items: readonly Item[]): Block[] {
  const groups: (Item | Activity[])[] = [];
  for (const [at, item] of items.entries()) {
    const last = groups.at(-1);
    // A remark makes no sense without the call that it is about.
    if (!isActivity(item) || items[at + 1]?.kind === 'remark') groups.push(item);
    else if (Array.isArray(last)) last.push(item);
    else groups.push([item]);
  }
  return groups.flatMap<Block>((group) => (Array.isArray(group) ? blocksOf(group) : group));
}

/** A lone call says more than a count of one would, so only the notes around it are folded. */
function blocksOf(activities: Activity[]): Block[] {
  if (activities.length < 2) return activities;
  const [call, ...others] = activities.filter(({ kind }) => kind === 'tool');
  if (!call || others.length > 0) return [workOf(activities)];
  const at = activities.indexOf(call);
  return [...blocksOf(activities.slice(0, at)), call, ...blocksOf(activities.slice(at + 1))];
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
    declined: activities.filter(({ declined }) => declined).length,
    reconstructed: activities.some(({ reconstructed }) => reconstructed),
    added: sum('added'),
    removed: sum('removed'),
    activities,
  };
}
