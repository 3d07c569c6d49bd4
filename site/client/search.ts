// The search dialog, over Pagefind's index.
import { plural } from '../../store/base/text/format.js';
import { fragment, paths } from '../paths.js';
import { base, element, find, findAll, onClick } from './dom.js';
import { readStamp } from './updates/stamp.js';

interface Hit {
  url: string;
  content: string;
  /** The positions, in words, of the matches. */
  weighted_locations: { location: number; balanced_score: number }[];
  anchors: { id: string; location: number }[];
  meta: Record<string, string | undefined>;
}

interface Pagefind {
  options(options: object): Promise<void>;
  init(): Promise<void>;
  search(query: string): Promise<{ results: { data(): Promise<Hit> }[] }>;
}

const BATCH = 10;
const EXCERPT_WORDS = 28;
const TYPING_PAUSE_MS = 120;

let loaded: { revision: string; pagefind: Promise<Pagefind> } | undefined;

/** Undefined when the site has no index. A server may have replaced the index since it was last used. */
async function loadPagefind() {
  let stamp = await readStamp();
  // A server that has just started shows its pages before it has indexed them.
  for (let tries = 0; stamp.live && stamp.search === null && tries < 120; tries++) {
    await new Promise((resume) => setTimeout(resume, 500));
    stamp = await readStamp();
  }
  const revision = stamp.search;
  if (revision === null) return undefined;
  const load = async () => {
    const pagefind = (await import(
      /* @vite-ignore */ `${base}${paths.search}pagefind.js?${revision}`
    )) as Pagefind;
    await pagefind.options({ baseUrl: '/', basePath: base + paths.search });
    await pagefind.init();
    return pagefind;
  };
  if (loaded?.revision !== revision) loaded = { revision, pagefind: load() };
  return loaded.pagefind;
}

/** The match with the most other matches soon after it. */
function bestPosition({ weighted_locations }: Hit) {
  const matches = weighted_locations.slice(0, 500);
  const scoreFrom = (start: number) =>
    matches.reduce(
      (sum, { location, balanced_score }) =>
        location >= start && location < start + 8 ? sum + balanced_score : sum,
      0,
    );
  return matches.map(({ location }) => location).sort((a, b) => scoreFrom(b) - scoreFrom(a) || a - b)[0] ?? 0;
}

/** The excerpt is built from text, never from Pagefind's HTML. */
function showHit(hit: Hit) {
  const position = bestPosition(hit);
  const anchor = hit.anchors.findLast(
    ({ id, location }) => /^(e|step|row)-/.test(id) && location <= position,
  );
  const start = Math.max(anchor?.location ?? 0, position - 8);
  // Pagefind parts the words of Chinese and Japanese with a zero-width space.
  const [divider, gap] = hit.content.includes('\u200B') ? ['\u200B', ''] : [/\s+/, ' '];
  const matched = new Set(hit.weighted_locations.map(({ location }) => location));
  const words = hit.content.split(divider).slice(start, start + EXCERPT_WORDS);
  const excerpt = words.flatMap((word, at) => [
    matched.has(start + at) ? element('mark', {}, word) : word,
    gap,
  ]);
  const href = base + encodeURI(hit.url.slice(1)) + (anchor ? fragment(anchor.id) : '');
  const parts = [
    element('strong', {}, hit.meta.title ?? ''),
    element('small', {}, hit.meta.about ?? ''),
    element('span', {}, ...excerpt),
  ];
  return element('li', {}, element('a', { href }, ...parts));
}

export function setUpSearch(dialog: HTMLDialogElement) {
  const input = find<HTMLInputElement>('input', dialog);
  const status = find('[role=status]', dialog);
  const list = find('ol', dialog);
  const more = find('[data-more]', dialog);
  if (!input || !status || !list || !more) return;
  let waiting: { data(): Promise<Hit> }[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;

  const nextBatch = async () =>
    (await Promise.all(waiting.splice(0, BATCH).map((hit) => hit.data()))).map(showHit);
  const show = (message: string, hits: HTMLElement[] = []) => {
    status.textContent = message;
    list.replaceChildren(...hits);
    more.hidden = hits.length === 0 || waiting.length === 0;
  };
  const search = async (query: string) => {
    if (!query.trim()) return show('');
    if (!loaded) show('Loading the index…');
    const pagefind = await loadPagefind();
    if (!pagefind)
      return show(
        (await readStamp()).live
          ? 'The server is still making the search index. Try again in a minute.'
          : 'This site has no search index. A build without --no-search makes one.',
      );
    const { results } = await pagefind.search(query);
    if (query !== input.value) return;
    waiting = [...results];
    const hits = await nextBatch();
    if (query === input.value)
      show(hits.length ? plural(results.length, 'page') : `Nothing matches “${query}”.`, hits);
  };

  input.addEventListener('input', () => {
    clearTimeout(timer);
    const failed = () => show('The search index could not be loaded. Reload the page to try again.');
    timer = setTimeout(() => void search(input.value).catch(failed), TYPING_PAUSE_MS);
  });
  onClick('#search [data-more]', async () => {
    list.append(...(await nextBatch()));
    more.hidden = waiting.length === 0;
  });
  onClick('#search ol a', () => dialog.close());
  // Loading begins as the dialog opens, so that pages where nobody searches stay light.
  input.addEventListener('focus', () => void loadPagefind().catch(() => undefined), { once: true });
  dialog.addEventListener('keydown', (event) => {
    const stops = [input, ...findAll('a', list)];
    const at = stops.findIndex((stop) => stop === event.target);
    const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (direction) stops[at + direction]?.focus();
    else if (event.key === 'Enter' && at === 0 && !event.isComposing) stops[1]?.click();
    else if (event.key === 'Escape') dialog.close();
    else return;
    event.preventDefault();
  });
}
