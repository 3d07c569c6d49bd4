import { fetchOk, find } from './dom.js';

const REFRESH_MS = 2000;

/** Keeps part of a server's page up to date, except while somebody is working in it. */
export function keepFresh(part: HTMLElement) {
  const refresh = async () => {
    const text = await (await fetchOk(location.href)).text();
    const fresh = find('[data-refresh]', new DOMParser().parseFromString(text, 'text/html'));
    if (fresh && fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
  };
  const isInUse = () =>
    document.hidden || part.contains(document.activeElement) || getSelection()?.type === 'Range';
  setInterval(() => isInUse() || void refresh().catch(() => undefined), REFRESH_MS);
}
