import { plural } from '../../../store/text/format.js';
import { brief } from '../elements.js';
import { type Block, isStep, type Item, type Step, type Work } from './items.js';

/** Lets the conversation lead: each run of two or more steps becomes one block. */
export function fold(items: readonly Item[]): Block[] {
  const runs: (Item | Step[])[] = [];
  for (const item of items) {
    const last = runs.at(-1);
    if (!isStep(item)) runs.push(item);
    else if (Array.isArray(last)) last.push(item);
    else runs.push([item]);
  }
  return runs.flatMap<Block>((run) => (Array.isArray(run) && run.length > 1 ? workOf(run) : run));
}

function workOf(steps: Step[]): Work {
  const calls = steps.filter(({ kind }) => kind === 'tool');
  const counts = new Map<string, number>();
  for (const { name } of steps) counts.set(name, (counts.get(name) ?? 0) + 1);
  const sum = (of: 'added' | 'removed') => steps.reduce((total, step) => total + (step[of] ?? 0), 0);
  return {
    kind: 'work',
    time: steps[0]?.time ?? '',
    summary: calls.length ? plural(calls.length, 'tool call') : plural(steps.length, 'note'),
    detail: brief(
      [...counts].map(([name, count]) => (count > 1 ? `${name} ×${count}` : name)).join(', '),
      100,
    ),
    failures: steps.filter(({ failed }) => failed).length,
    added: sum('added'),
    removed: sum('removed'),
    steps,
  };
}
