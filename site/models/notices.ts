// Pages that say only that something is absent or unreadable.
import { type Page, type Part, partOf } from '../page.js';
import { paths } from '../paths.js';
import type { Contents } from './contents.js';
import { type Advice, brief } from './elements.js';

export const NO_SESSIONS: Advice = {
  title: 'No sessions yet',
  text: "Bring in the history of this machine's coding agents.",
  commands: ['daybook import'],
};

export const advicePage = (title: string, advice: Advice): Page => ({
  view: 'Listing',
  title,
  props: { heading: { title }, advice: [advice], grids: [], pager: {} },
});

export const unreadableAdvice = ({ message, fix }: { message: string; fix: string }): Advice => ({
  title: 'A record cannot be read',
  text: `${brief(message, 600)}\n${brief(fix, 600)}`,
  commands: ['daybook verify'],
  tone: 'failed',
});

/** A damaged record keeps its address, which then says how to repair it. */
export function unreadableParts({ unreadable }: Contents): Part[] {
  const partsOf = (records: typeof unreadable.runs, pathOf: (name: string) => string) =>
    records.map((record) =>
      partOf({ path: pathOf(record.name), page: advicePage(record.name, unreadableAdvice(record)) }),
    );
  return [...partsOf(unreadable.sessions, paths.session), ...partsOf(unreadable.runs, paths.run)];
}

export const NOT_FOUND = advicePage('Not found', {
  title: 'There is no such page',
  text: 'Its record may have been deleted, or may not have reached this copy of the ledger.',
  link: { text: 'Go to the overview', to: '' },
});

export const notFoundPart = () => partOf({ path: paths.notFound, page: NOT_FOUND });
