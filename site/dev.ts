// Under `npm run dev`, Astro's server asks this for each page of the ledger in DAYBOOK_LEDGER.
import type { MiddlewareHandler } from 'astro';
import { openLedger } from '../store/ledger/open.js';
import { assetFolder, assetsPart } from './build/renderer.js';
import { contentsReader } from './models/contents.js';
import { findPart } from './on-request/find-part.js';
import { PartFiles } from './on-request/part-files.js';
import type { Locals } from './page.js';
import { openSite } from './parts.js';
import { paths, type Stamp } from './paths.js';

const TYPES: Record<string, string> = {
  js: 'text/javascript',
  json: 'application/json',
  svg: 'image/svg+xml',
};
const STAMP: Stamp = { commit: 'working', time: 'now', revision: 'working', search: null };

/** Astro adds the styles, and Vite serves the scripts from their sources. The heavy assets come from the last build. */
const head = () =>
  [
    `<link rel="icon" href="/${assetFolder()}icon.svg">`,
    '<script type="module" src="/site/client/first-paint.ts"></script>',
    '<script type="module" src="/site/client/main.ts"></script>',
  ].join('');

export const onRequest: MiddlewareHandler = async ({ url, locals }, next) => {
  const path = url.pathname.slice(1);
  if (path === paths.stamp) return Response.json(STAMP);
  const ledger = await openLedger(process.env.DAYBOOK_LEDGER ?? '');
  try {
    const site = await openSite(ledger);
    const part = path.startsWith(assetFolder())
      ? assetsPart()
      : await findPart(site, path, contentsReader(ledger));
    const file = part && (await new PartFiles(part).find(path));
    if (!file) return new Response('There is no such page.', { status: 404 });
    if ('content' in file) {
      const type = TYPES[path.split('.').at(-1) ?? ''] ?? 'text/plain';
      return new Response(new Uint8Array(Buffer.from(file.content)), { headers: { 'Content-Type': type } });
    }
    Object.assign(locals, {
      ...file,
      frame: { title: site.title, base: '/', head: head() },
    } satisfies Locals);
    return await next();
  } finally {
    ledger.close();
  }
};
