import { KB } from '../../store/base/limits.js';

/** What a page may hold besides its frame, in order to stay within 200 KB of HTML. */
export const PAGE_BYTES = 180 * KB;

/** More than the tags that any component puts around one object's values. */
const TAG_BYTES = 260;

/** An upper bound on the bytes of HTML that a component makes of `value`. Fields named `html` go in unescaped. */
export function weigh(value: unknown, isHtml = false): number {
  if (typeof value === 'string') {
    return Buffer.byteLength(value) + (isHtml ? 0 : 5 * (value.match(/[&<>"']/g)?.length ?? 0));
  }
  if (typeof value !== 'object' || value === null) return 0;
  let bytes = Array.isArray(value) ? 0 : TAG_BYTES;
  for (const [key, field] of Object.entries(value)) bytes += weigh(field, key === 'html');
  return bytes;
}

/** As many of `items`, from the first, as fit in `budget`. */
export function fitting<Item>(items: readonly Item[], budget: number) {
  const end = items.findIndex((item) => (budget -= weigh(item)) < 0);
  return items.slice(0, end < 0 ? undefined : end);
}

/** Fills pages in order. The first has `firstBudget`, and none is empty unless there are no items. */
export function fillPages<Item>(items: readonly Item[], budget: number, firstBudget = budget) {
  const pages: Item[][] = [[]];
  let room = firstBudget;
  for (const item of items) {
    const bytes = weigh(item);
    if (bytes > room && room < budget) {
      pages.push([]);
      room = budget;
    }
    pages.at(-1)?.push(item);
    room -= bytes;
  }
  return pages;
}
