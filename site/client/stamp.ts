// Shows which commit the site was built from and, under `daybook serve`, follows new ones.
import { LIVE_HEADER, paths, type Stamp } from '../paths.js';
import { base, fetchOk, findAll } from './dom.js';

const WATCH_MS = 1500;

export async function readStamp() {
  const response = await fetchOk(base + paths.stamp, { cache: 'no-cache' });
  return { ...((await response.json()) as Stamp), live: response.headers.has(LIVE_HEADER) };
}

function show(stamp: Stamp) {
  for (const place of findAll('[data-stamp]')) {
    place.textContent =
      place.dataset.stamp === 'time' ? stamp.time : `Ledger at ${stamp.commit.slice(0, 7)}, ${stamp.time}`;
  }
}

/** The server rewrites a file only when it differs, so its tag tells whether this page is out of date. */
async function versionOfPage() {
  const sources = findAll('[data-source]').map(({ dataset }) => dataset.source ?? '');
  const tagOf = async (url: string) =>
    (await fetch(url, { method: 'HEAD', cache: 'no-store' })).headers.get('etag');
  return (await Promise.all([location.pathname, ...sources].map(tagOf))).join();
}

const isBusy = () => document.hidden || document.querySelector('dialog[open], input:focus') !== null;

async function watch(commit: string) {
  const version = await versionOfPage();
  const check = async () => {
    const stamp = await readStamp();
    if (stamp.commit === commit) return;
    if ((await versionOfPage()) !== version) return location.reload();
    commit = stamp.commit;
    show(stamp);
  };
  // A failed check is ignored, because a server that has stopped may start again.
  setInterval(() => isBusy() || void check().catch(() => undefined), WATCH_MS);
}

/** A browser may keep a whole page for its Back button, and its reader may have logged out or locked the site since. */
async function askAgain({ persisted }: PageTransitionEvent) {
  if (!persisted) return;
  document.body.style.visibility = 'hidden';
  const answer = await fetch(base + paths.stamp, { cache: 'no-store' }).catch(() => undefined);
  if (answer?.ok) document.body.style.visibility = '';
  else location.reload();
}

export async function setUpStamp() {
  const stamp = await readStamp().catch(() => undefined);
  if (!stamp) return;
  show(stamp);
  if (stamp.live || navigator.serviceWorker?.controller)
    addEventListener('pageshow', (event) => void askAgain(event));
  if (stamp.live) await watch(stamp.commit);
}
