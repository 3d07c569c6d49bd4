// Fetches this page again, and brings what is on screen in line with it.
import { paths, POLL_HEADER, type Version } from '../../paths.js';
import { base, find } from '../dom.js';
import { finishUpdate, reloadPageData } from './hooks.js';
import { differs, morph, prepare, setUpMorphing } from './morph.js';
import { isAtTheEnd, keepingPlace } from './place.js';
import { Refusal } from './stamp.js';

const PATIENCE_MS = 120_000;

const partsOf = (page: Document) =>
  [find('.masthead', page), find('main#content', page)].flatMap((part) => part ?? []);
const scriptOf = (page: Document) => find('script[type=module][src]', page)?.getAttribute('src');

const parts = partsOf(document);
const main = find('main') ?? document.body;
/** A form's outcome is shown at another address than the page that it stands on. */
const { address, fixed } = main.dataset;

/** Only a server writes this in its pages. A built page must not change with each commit. */
export function versionIn(page: Document): Version | undefined {
  const { commit = '', time = '', revision } = page.documentElement.dataset;
  return revision === undefined ? undefined : { commit, time, revision };
}

/** False for the answer to a form that no address would give again. */
export const canUpdate = fixed === undefined;

/** How often a page is fetched that changes even without a commit. */
export const refreshInterval = () => Number(main.dataset.refreshMs) || Infinity;

export const setUpPage = () => setUpMorphing(parts);

async function fetchPage(url: string, cache: RequestCache) {
  const headers = { Accept: 'text/html', [POLL_HEADER]: '1' };
  const response = await fetch(url, { cache, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
  const movedTo = response.redirected ? new URL(response.url) : undefined;
  if (movedTo?.searchParams.has('next')) throw new Refusal(401);
  if (response.status >= 500 || response.status === 401) throw new Refusal(response.status);
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  return { page, movedTo, status: response.status, isOurs: partsOf(page).length === parts.length };
}

async function fetchFresh(cache: RequestCache) {
  const fetched = await fetchPage(address ?? location.pathname + location.search, cache);
  // A plain host has its own page for a record that was deleted.
  const fresh =
    fetched.isOurs || fetched.status !== 404 ? fetched : await fetchPage(base + paths.notFound, cache);
  if (!fresh.isOurs) throw new Refusal(fresh.status);
  return { ...fresh, isFound: fetched.status === 200 };
}

/** A reader who is at the end of a growing page stays at its end, and goes on to the next page. */
function followTheEnd() {
  const next = find<HTMLAnchorElement>('.pager a[rel=next]');
  if (next) location.assign(`${next.href}#end`);
  else scrollTo({ top: document.documentElement.scrollHeight, behavior: 'instant' });
}

async function apply(page: Document, hasNewData: boolean) {
  const freshParts = partsOf(page);
  freshParts.forEach(prepare);
  const changed = parts.flatMap((part, at) => {
    const fresh = freshParts[at];
    return fresh && differs(part, fresh) ? [{ part, fresh }] : [];
  });
  if (changed.length === 0 && !hasNewData) return;
  const follows = main.dataset.grows !== undefined && !find('.pager a[rel=next]') && isAtTheEnd();
  document.title = page.title;
  await keepingPlace(main, () => {
    for (const { part, fresh } of changed) morph(part, fresh);
    return finishUpdate();
  });
  if (follows) followTheEnd();
}

/** Returns the fetched page, or undefined if it needs other scripts and styles than this one has. */
export async function updatePage(cache: RequestCache) {
  const { page, movedTo, isFound } = await fetchFresh(cache);
  if (scriptOf(page) !== scriptOf(document)) return undefined;
  // A session that was being watched moves to its place in the site once it is filed.
  if (movedTo) history.replaceState(null, '', movedTo.href + location.hash);
  // A long list's data takes a while, and only a list that is filtered must wait for it.
  if (!location.search) await apply(page, false);
  await apply(page, isFound && (await reloadPageData()));
  return page;
}
