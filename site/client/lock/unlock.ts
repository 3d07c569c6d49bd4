// The service worker of a site with a passphrase. Pages see the site as if it were in the clear.
import { lockChannel, LOCKED_STATUS, paths } from '../../paths.js';
import { PROOF, VAULT } from '../../vault.js';
import { fetchSealed, keepKeys, keptKeys } from './keyring.js';

interface FetchEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}

const TYPES: Record<string, string> = {
  html: 'text/html; charset=utf-8',
  txt: 'text/plain; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  css: 'text/css',
  js: 'text/javascript',
  json: 'application/json',
  svg: 'image/svg+xml',
  png: 'image/png',
  jpeg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
};

const base = new URL('.', location.href).pathname;

function opened(file: string, packed: ArrayBuffer, status = 200) {
  const headers = {
    'Content-Type': TYPES[file.split('.').at(-1) ?? ''] ?? 'application/octet-stream',
    'X-Content-Type-Options': 'nosniff',
  };
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip')), {
    status,
    headers,
  });
}

/** Forgets the keys, and has the site's other tabs load again, which shows them the prompt. */
async function lock() {
  await keepKeys(base, undefined);
  new BroadcastChannel(lockChannel(base)).postMessage('locked');
  return Response.redirect(base);
}

async function answer({ url, mode }: Request) {
  const { pathname, search } = new URL(url);
  const file = decodeURIComponent(pathname.slice(base.length)).replace(/(^|\/)$/, '$1index.html');
  if (file === paths.lock) return lock();
  const keys = await keptKeys(base);
  const read = (name: string) => keys && fetchSealed(base, keys, name);
  const found = await read(file);
  if (found) return opened(file, found);
  if (mode !== 'navigate')
    return new Response(null, { status: !keys ? LOCKED_STATUS : file === PROOF ? 401 : 404 });
  // Either there are no keys yet, or the passphrase has changed.
  if (!(await read(PROOF)))
    return new Response((await fetch(base, { cache: 'no-cache' })).body, {
      headers: { 'Content-Type': TYPES.html ?? '' },
    });
  if (await read(`${file}/index.html`)) return Response.redirect(`${pathname}/${search}`);
  const missing = await read('404.html');
  return missing ? opened('404.html', missing, 404) : new Response(null, { status: 404 });
}

addEventListener('fetch', (event) => {
  const { request } = event as FetchEvent;
  if (request.url.startsWith(location.origin + base) && !request.url.includes(base + VAULT))
    (event as FetchEvent).respondWith(answer(request));
});
