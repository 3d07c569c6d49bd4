// Bookmarks of pages and messages, kept in this browser and listed on the overview.
import { tryParseJson } from '../../store/base/json.js';
import { fragment } from '../paths.js';
import { announce, base, element, find, findAll, onClick } from './dom.js';
import { recall, remember } from './storage.js';
import { afterUpdate } from './updates/hooks.js';

interface Bookmark {
  /** Below the base. */
  path: string;
  title: string;
}

// Several ledgers may share one host.
const KEY = `bookmarks:${base}`;

function saved() {
  const list = tryParseJson(recall(KEY) ?? '');
  return (Array.isArray(list) ? list : []) as unknown as Bookmark[];
}

const thisPage = (): Bookmark => ({
  path: location.pathname.slice(base?.length),
  title: find('h1')?.textContent ?? document.title,
});

function toggle(bookmark: Bookmark) {
  const all = saved();
  const others = all.filter(({ path }) => path !== bookmark.path);
  const adding = others.length === all.length;
  remember(KEY, JSON.stringify(adding ? [bookmark, ...others] : others));
  announce(adding ? 'Bookmarked, on the overview' : 'Bookmark removed');
  show();
}

function show() {
  const all = saved();
  for (const button of findAll('[data-bookmark]')) {
    button.ariaPressed = String(all.some(({ path }) => path === thisPage().path));
  }
  const section = find('#bookmarks');
  if (!section) return;
  section.hidden = all.length === 0;
  const rows = all.map((bookmark) => {
    const remove = {
      className: 'icon',
      ariaLabel: `Remove ${bookmark.title}`,
      onclick: () => toggle(bookmark),
    };
    return element(
      'li',
      {},
      element('a', { href: base + bookmark.path }, bookmark.title),
      element('button', remove, '×'),
    );
  });
  find('ul', section)?.replaceChildren(...rows);
}

/** The message that has the focus, else the page. */
export function toggleBookmark() {
  const page = thisPage();
  const message = document.activeElement?.closest('.message');
  if (!message) return toggle(page);
  const words = find('.prose', message)?.textContent.trim().slice(0, 60);
  toggle({ path: page.path + fragment(message.id), title: `“${words}” in ${page.title}` });
}

export function setUpBookmarks() {
  onClick('[data-bookmark]', () => toggle(thisPage()));
  afterUpdate(show);
  show();
}
