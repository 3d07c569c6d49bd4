// Frames of code and output: expanding them, loading the rest, and copying.
import { type Format, PlainMarkup } from '../text/plain.js';
import { announce, fetchOk, find, onClick } from './dom.js';
import { drawLazily } from './draw.js';
import { beforeChange } from './updates/hooks.js';

/** Anything larger opens as a file, which browsers show with far less effort. */
const MOST_BYTES_IN_PLACE = 1_000_000;

async function loadWhole(link: HTMLAnchorElement, panel: HTMLElement) {
  const text = await (await fetchOk(link.getAttribute('href') ?? '', { cache: 'no-cache' })).text();
  const code = find('code', panel);
  if (code) code.innerHTML = new PlainMarkup()[panel.dataset.format as Format](text);
  delete code?.dataset.highlighted;
  panel.dataset.whole = '';
  panel.classList.remove('tall');
  find('pre', panel)?.removeAttribute('style');
  drawLazily(panel);
}

const fitsInPlace = (link: HTMLElement | null): link is HTMLAnchorElement =>
  link instanceof HTMLAnchorElement && Number(link.dataset.bytes) <= MOST_BYTES_IN_PLACE;

/** A panel that the reader has loaded in full, such as a growing log, stays so when it changes. */
function keepWhole(panel: HTMLElement, fresh: HTMLElement) {
  const link = find('a[data-bytes]', fresh);
  if (!fitsInPlace(link)) return void delete panel.dataset.whole;
  find('.label span', panel)?.replaceChildren(find('.label span', fresh)?.textContent ?? '');
  // The next change tries again.
  loadWhole(link, panel).catch(() => undefined);
  return 'handled';
}

async function copy(text: string) {
  try {
    await navigator.clipboard.writeText(text);
    announce('Copied');
  } catch {
    announce('The browser did not allow copying');
  }
}

export function setUpPanels() {
  onClick('[data-expand]', (button) => {
    const expanded = button.closest('.panel')?.classList.toggle('expanded');
    Object.assign(button, {
      ariaExpanded: String(expanded),
      textContent: expanded ? 'Show less' : 'Show all',
    });
  });
  onClick('.panel a[data-bytes]', (link, event) => {
    const panel = link.closest<HTMLElement>('.panel');
    if (!panel || !fitsInPlace(link)) return;
    event.preventDefault();
    const takeFocus = () => (find('pre', panel)?.focus({ preventScroll: true }), link.remove());
    loadWhole(link, panel).then(takeFocus, () => location.assign(link.href));
  });
  beforeChange('.panel[data-whole]', keepWhole);
  onClick('[data-copy]', (button) => copy(button.previousElementSibling?.textContent.trim() ?? ''));
}
