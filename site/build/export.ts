import type { Ledger } from '../../store/ledger/ledger.js';
import type { ShownSession } from '../../store/queries/session.js';
import { wholeSessionPage } from '../models/session/pages.js';
import { openSite } from '../parts.js';
import { inlineHead } from './head.js';
import { render } from './renderer.js';

/** The session viewer as one file that opens offline. It carries only the heavy assets that this session needs. */
export async function sessionAsHtml(shown: ShownSession, ledger: Ledger) {
  const { title, clock } = await openSite(ledger);
  const page = wholeSessionPage(shown, clock);
  const renderWith = async (head: string) =>
    (await render({ path: '', page, frame: { title, base: null, head } })).toString();
  const body = await renderWith('');
  const languages = new Set(Array.from(body.matchAll(/<code data-language="([\w-]+)"/g), ([, name]) => name));
  const lazy = [
    ...(languages.size ? ['highlighter.js'] : []),
    ...[...languages].map((name) => `grammar-${name}.json`),
    ...(body.includes('<figure class="diagram"') ? ['diagrams.js'] : []),
  ];
  return renderWith(inlineHead(lazy));
}
