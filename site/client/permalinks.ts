// Follows a link to a session's entry or a run's step: goes to the page that holds it, and opens its folds.
import { fetchJson, find, findAll } from './dom.js';

function anchorOfLocation() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return '';
  }
}

function reveal(target: HTMLElement) {
  for (let fold = target.closest('details'); fold; fold = fold.parentElement?.closest('details') ?? null)
    fold.open = true;
  for (const fold of findAll<HTMLDetailsElement>(':scope > details', target)) fold.open = true;
  target.scrollIntoView();
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
}

async function follow() {
  const anchor = anchorOfLocation();
  const target = document.getElementById(anchor);
  if (target) return reveal(target);
  const folder = find('[data-anchors-in]')?.dataset.anchorsIn;
  if (!anchor || !folder) return;
  const pages = await fetchJson<Record<string, string[]>>(`${folder}anchors.json`);
  const page = Object.keys(pages).find((path) => pages[path]?.includes(anchor));
  if (page !== undefined && folder + page !== location.pathname)
    location.replace(folder + page + location.hash);
}

export function setUpPermalinks() {
  addEventListener('hashchange', () => void follow());
  void follow();
}
