// The viewer's pages for a session that is being recorded, and that the ledger does not hold yet or not in full.
import type { ShownSession } from '../../../store/queries/session.js';
import type { SiteFile, Updates } from '../../page.js';
import type { Clock } from '../../text/clock.js';
import type { Advice } from '../elements.js';
import { advicePage } from '../notices.js';
import { sessionFiles } from './pages.js';

const UPDATES: Updates = { refreshMs: 700, grows: true };

const RECORDING: Advice = {
  title: 'Being recorded',
  text: 'This page grows as the agent works, and is redacted as the session will be when it is filed.',
  tone: 'running',
};

const NOTHING_YET: Advice = {
  title: 'Nothing is recorded yet',
  text: 'The session appears here with its first prompt.',
};

function asWatched(file: SiteFile): SiteFile {
  if (!('page' in file) || file.page.view !== 'Session') return file;
  const { heading, warnings } = file.page.props;
  // The ledger may have no page yet for its project, and its neighbours in the list of sessions are not known.
  const trail = [{ text: 'Live sessions', to: 'admin/live/' }, ...(heading.trail?.slice(2) ?? [])];
  const own = { name: undefined, heading: { ...heading, trail }, warnings: [RECORDING, ...warnings] };
  return { ...file, page: { ...file.page, props: { ...file.page.props, ...own }, updates: UPDATES } };
}

export const watchedFiles = (shown: ShownSession | undefined, clock: Clock, folder: string): SiteFile[] =>
  shown
    ? Array.from(sessionFiles(shown, clock, {}, folder), asWatched)
    : [{ path: folder, page: { ...advicePage('Live session', NOTHING_YET), updates: UPDATES } }];
