import { weigh } from '../weight.js';
import type { Item } from './items.js';

const MOST_PROMPTS = 20;

/**
 * Cuts a transcript into pages of at most `budget` bytes, of which the first has only `firstBudget` left.
 * A page ends before a prompt, unless that would leave it less than a third full.
 */
export function cutIntoPages(items: readonly Item[], budget: number, firstBudget = budget): Item[][] {
  const pages: Item[][] = [[]];
  let room = firstBudget;
  let prompts = 0;
  const startPage = () => {
    pages.push([]);
    room = budget;
    prompts = 0;
  };
  for (const turn of turnsOf(items)) {
    const weighed = turn.map((item) => ({ item, bytes: weigh(item) }));
    const bytes = weighed.reduce((sum, { bytes }) => sum + bytes, 0);
    if (prompts >= MOST_PROMPTS || (prompts > 0 && bytes > room && room < (budget * 2) / 3)) startPage();
    for (const { item, bytes } of weighed) {
      if (bytes > room && room < budget) startPage();
      pages.at(-1)?.push(item);
      room -= bytes;
    }
    prompts++;
  }
  return pages;
}

/** A mark that stands right before a prompt belongs to that prompt's turn. */
function turnsOf(items: readonly Item[]) {
  const turns: Item[][] = [[]];
  for (const item of items) {
    const current = turns.at(-1) ?? [];
    const marksFrom =
      current.length && item.kind === 'prompt' && current.findLastIndex(({ kind }) => kind !== 'mark') + 1;
    if (marksFrom) turns.push([...current.splice(marksFrom), item]);
    else current.push(item);
  }
  return turns;
}
