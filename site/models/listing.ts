import { type Part, partOf } from '../page.js';
import { numberedPage } from '../paths.js';
import { type Advice, type Grid, numberedPager } from './elements.js';
import { advicePage } from './notices.js';
import type { ListingProps } from './views.js';
import { fillPages, PAGE_BYTES, weigh } from './weight.js';

/** The first page of a section: one table, over as many pages as it needs. */
export function listingParts(folder: string, empty: Advice, grid: Grid, advice: Advice[] = []): Part[] {
  const title = grid.caption;
  if (grid.rows.length === 0) return [partOf({ path: folder, page: advicePage(title, empty) })];
  return fillPages(grid.rows, PAGE_BYTES, PAGE_BYTES - weigh(advice)).map((rows, at, { length }) => {
    const props: ListingProps = {
      heading: { title },
      advice: at === 0 ? advice : [],
      grids: [{ ...grid, rows }],
      pager: numberedPager(folder, at + 1, length),
    };
    return partOf({ path: numberedPage(folder, at + 1), page: { view: 'Listing', title, props } });
  });
}
