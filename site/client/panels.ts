// Frames of code and output: expanding them, loading the rest, and copying.
import { type Format, PlainMarkup } from '../text/plain.js';
import { announce, fetchOk, find, onClick } from './dom.js';
import { drawLazily } from './draw.js';

/** Anything larger opens as a file, which browsers show with far less effort. */
const MOST_BYTES_IN_PLACE = 1_000_000;

async function loadWhole(link: HTMLAnchorElement, panel: HTMLElement) {
  const text = await (await fetchOk(link.href, { cache: 'no-cache' })).text();
  const code = find('code', panel);
  if (code) code.innerHTML = new PlainMarkup()[panel.dataset.format as Format](text);
  panel.classList.remove('tall');
  find('pre', panel)?.removeAttribute('style');
  find('pre', panel)?.focus({ preventScroll: true });
  link.remove();
  drawLazily(panel);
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
    if (!panel || !(link instanceof HTMLAnchorElement) || Number(link.dataset.bytes) > MOST_BYTES_IN_PLACE)
      return;
    event.preventDefault();
    loadWhole(link, panel).catch(() => location.assign(link.href));
  });
  onClick('[data-copy]', (button) => copy(button.previousElementSibling?.textContent.trim() ?? ''));
}
