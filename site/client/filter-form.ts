// A form whose values live in the URL, with chips, a count and pages. The lists and tables share it.
import { formatCount } from '../../store/base/text/format.js';
import { element, find, findAll, onClick } from './dom.js';
import { afterUpdate } from './updates/hooks.js';

const PAGE_SIZE = 100;

export const currentFilters = () => new URLSearchParams(location.search);

/** A list is for a name that is repeated. */
type Changes = Record<string, string | string[]>;

/** The address of this list with some values changed. An empty value is removed, and so is the page. */
export function addressWith(changes: Changes) {
  const filters = currentFilters();
  for (const [name, value] of Object.entries<Changes[string]>({ page: '', ...changes })) {
    if (typeof value === 'string' && value) filters.set(name, value);
    else filters.delete(name);
    if (typeof value !== 'string') for (const each of value) filters.append(name, each);
  }
  return `${location.pathname}?${filters.toString()}`.replace(/\?$/, '');
}

/** Gives a field the choices that it lacks, and the one in the address. */
export function offerChoices(form: HTMLFormElement, name: string, values: readonly string[]) {
  const select = find<HTMLSelectElement>(`select[name=${name}]`, form);
  const known = new Set(Array.from(select?.options ?? [], ({ value }) => value));
  for (const [at, value] of [...new Set([...known, ...values, currentFilters().get(name) ?? ''])]
    .sort()
    .entries())
    if (!known.has(value)) select?.add(new Option(value, value), at);
}

export interface List<Row> {
  nouns: [one: string, many: string];
  load(): Promise<Row[]>;
  /** The rows that match, in order. */
  select(rows: Row[], filters: URLSearchParams): Row[];
  show(rows: Row[]): void;
  /** The filters in force that no field of the form stands for, each with the change that removes it. */
  moreChips?(filters: URLSearchParams): { text: string; without: Changes }[];
}

const stateLink = (changes: Changes, properties: Partial<HTMLAnchorElement>, ...text: (Node | string)[]) => {
  const link = element('a', { href: addressWith(changes), ...properties }, ...text);
  link.dataset.filters = '';
  return link;
};

function showPager(page: number, count: number) {
  const links = [
    page > 1 ? stateLink({ page: String(page - 1) }, { rel: 'prev' }, 'Previous') : '',
    element('span', { className: 'numbers' }, `Page ${formatCount(page)} of ${formatCount(count)}`),
    page < count ? stateLink({ page: String(page + 1) }, { rel: 'next' }, 'Next') : '',
  ];
  find('.pager')?.replaceChildren(...(count > 1 ? links : []));
}

function chipOf(field: HTMLInputElement | HTMLSelectElement, filters: URLSearchParams) {
  const value = filters.get(field.name);
  if (!value) return [];
  const chosen =
    field instanceof HTMLSelectElement ? [...field.options].find((each) => each.value === value) : undefined;
  const label = field.labels?.[0]?.firstChild?.textContent?.trim();
  return [{ text: `${label}: ${chosen?.text ?? value}`, without: { [field.name]: '' } }];
}

/**
 * The page arrives unfiltered. Its data is loaded only once the URL or the reader asks for something else.
 * Returns a function that shows the list at another of its addresses.
 */
export function setUpFilterForm<Row>(form: HTMLFormElement, list: List<Row>) {
  const fields = findAll<HTMLInputElement | HTMLSelectElement>('[name]', form);
  const count = find('#result-count');
  const chips = find('#chips');
  const nothing = find('#no-matches');
  if (!count || !chips || !nothing) return () => undefined;

  /** The field that the reader is typing in, once that has added an entry to the browser's history. */
  let typedIn: HTMLElement | undefined;

  const update = async () => {
    const all = await list.load();
    const filters = currentFilters();
    const rows = list.select(all, filters);
    const pages = Math.ceil(rows.length / PAGE_SIZE);
    const page = Math.max(1, Math.min(pages, Math.floor(Number(filters.get('page'))) || 1));
    list.show(rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE));
    showPager(page, pages);

    for (const field of fields)
      if (field !== document.activeElement) field.value = filters.get(field.name) ?? '';
    const active = [
      ...fields.flatMap((field) => chipOf(field, filters)),
      ...(list.moreChips?.(filters) ?? []),
    ];
    const reset = Object.fromEntries([...filters.keys()].map((name) => [name, '']));
    chips.replaceChildren(
      ...active.map(({ without, text }) =>
        stateLink(without, { className: 'chip', ariaLabel: `Remove ${text}` }, text),
      ),
      Object.keys(reset).some((name) => name !== 'page') ? stateLink(reset, {}, 'Reset') : '',
    );
    const total = `${formatCount(all.length)} ${list.nouns[Number(all.length !== 1)]}`;
    count.textContent = rows.length === all.length ? total : `${formatCount(rows.length)} of ${total}`;
    nothing.hidden = rows.length > 0;
    find('p', nothing)?.replaceChildren(
      `${active.map(({ text }) => text).join(' · ')}. `,
      stateLink(reset, {}, 'Clear the filters'),
    );
  };
  let hasDrawn = false;
  const redraw = () =>
    update()
      .then(() => (hasDrawn = true))
      .catch(
        () =>
          (count.textContent = 'The data for filtering could not be loaded. Reload the page to try again.'),
      )
      .finally(() => document.documentElement.classList.remove('filtering'));
  const refresh = () => void redraw();
  const goTo = (address: string) => {
    history.pushState(null, '', address);
    refresh();
  };
  // An update brings the unfiltered rows, and may take the form away, as when the last row is deleted.
  afterUpdate(() => hasDrawn && form.isConnected && redraw());

  form.addEventListener('submit', (event) => event.preventDefault());
  form.addEventListener('input', ({ target }) => {
    const field = fields.find((field) => field === target);
    if (!field) return;
    // Typing adds one entry to the browser's history, and not one for each letter or digit.
    const isRefinement = field === typedIn;
    typedIn = field instanceof HTMLInputElement ? field : undefined;
    history[isRefinement ? 'replaceState' : 'pushState'](
      null,
      '',
      addressWith({ [field.name]: field.value }),
    );
    refresh();
  });
  form.addEventListener('focusout', () => (typedIn = undefined));
  onClick('a[data-filters]', (link, event) => {
    if (!form.isConnected) return;
    event.preventDefault();
    if (link.closest('.pager')) scrollTo(0, 0);
    goTo(link.getAttribute('href') ?? '');
  });
  addEventListener('popstate', () => {
    typedIn = undefined;
    // Drawing leaves the field that has the focus as it is.
    for (const field of fields) field.value = currentFilters().get(field.name) ?? '';
    refresh();
  });
  if (location.search) refresh();
  return goTo;
}
