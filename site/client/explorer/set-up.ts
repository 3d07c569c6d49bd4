// Keeps the explorer's address, form and answer in step. The rest of the explorer loads only on its pages.
import type { UsageIndex } from '../../models/explorer/usage.js';
import { paths } from '../../paths.js';
import { importAsset } from '../assets.js';
import { announce, base, find, onClick } from '../dom.js';
import type * as Lazy from '../lazy/explorer.js';
import { afterUpdate, beforeChange, pageData } from '../updates/hooks.js';

const NOT_LOADED = 'The data for this question could not be loaded. Reload the page to try again.';

export function setUpExplorer(form: HTMLFormElement) {
  const loadIndex = pageData<UsageIndex>(form.dataset.source ?? '');
  const explorer = importAsset<typeof Lazy>('explorer.js').then(
    ({ Explorer }) => new Explorer(form, loadIndex),
  );
  // A page arrives with the answer to its own question, which stands until another is asked.
  let isAsked = location.search !== '';

  async function show() {
    const { classList } = document.documentElement;
    try {
      await (await explorer).show(isAsked);
    } catch {
      // The answer to another question must not stay under this one's address.
      if (isAsked) find('#answer')?.replaceChildren();
      find('#result-count')?.replaceChildren(NOT_LOADED);
    }
    classList.remove('filtering');
  }

  function ask(address?: string) {
    if (address !== undefined && address !== location.pathname + location.search)
      history.pushState(null, '', address);
    isAsked = true;
    return show();
  }

  form.addEventListener('submit', (event) => event.preventDefault());
  form.addEventListener('change', ({ target }) => {
    const isField = target instanceof HTMLInputElement || target instanceof HTMLSelectElement;
    // A year that is half typed is out of range.
    if (isField && target.validity.valid)
      void explorer.then((loaded) => loaded.addressAfter(target)).then(ask, () => ask());
  });
  onClick('main a[href]', async (link, event) => {
    const address = link.getAttribute('href') ?? '';
    const isQuestion = address.startsWith(base + paths.costs) && !address.startsWith(base + paths.calendar());
    if (!isQuestion || !form.isConnected) return;
    event.preventDefault();
    const start = link.closest('#answer .pager')
      ? 'section:has(.pager)'
      : link.closest('#answer') && '.results';
    await ask(address);
    if (start) find(start)?.scrollIntoView({ behavior: 'instant' });
    find('#answer')?.focus({ preventScroll: true });
  });
  onClick('#save-csv', () => explorer.then((loaded) => loaded.saveCsv()).catch(() => announce(NOT_LOADED)));
  addEventListener('popstate', () => void ask());
  beforeChange('#answer, #steps, .tabs, #result-count', () => (isAsked ? 'handled' : undefined));
  afterUpdate(() => form.isConnected && show());
  void show();
}
