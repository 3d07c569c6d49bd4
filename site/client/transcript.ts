// The session viewer: the switch for the full record, long subagents, and the outline.
import { fetchOk, find, findAll, onClick } from './dom.js';
import { drawLazily } from './draw.js';
import { recall, remember } from './storage.js';
import { afterUpdate, attach } from './updates/hooks.js';

/** Brings in a page of a subagent's transcript where `link` stands. */
async function loadInPlace(link: HTMLAnchorElement) {
  const html = await (await fetchOk(link.href, { cache: 'no-cache' })).text();
  const page = new DOMParser().parseFromString(html.slice(html.indexOf('<body')), 'text/html');
  const blocks = findAll('.transcript > *', page);
  const next = find<HTMLAnchorElement>('a[rel=next]', page)?.getAttribute('href');
  link.before(...blocks);
  blocks.forEach(drawLazily);
  if (next) Object.assign(link, { href: next, textContent: 'Show more of this subagent' });
  else link.remove();
}

function setUpSubagents() {
  const load = (link: Element | null) => {
    if (!(link instanceof HTMLAnchorElement) || link.ariaBusy) return;
    link.ariaBusy = 'true';
    link.dataset.subagent = 'begun';
    loadInPlace(link).then(
      () => (link.ariaBusy = null),
      () => link.removeAttribute('data-subagent'),
    );
  };
  const onToggle = ({ target }: Event) => {
    if (target instanceof HTMLDetailsElement && target.open) {
      load(find(':scope > .detail > .subagent > [data-subagent=""]', target));
    }
  };
  document.addEventListener('toggle', onToggle, { capture: true });
  // An update that changes a subagent brings back its link, in a fold that may be open.
  attach('details[open] > .detail > .subagent > [data-subagent=""]', load);
  onClick('[data-subagent]', (link, event) => (event.preventDefault(), load(link)));
}

function setUpFullRecord(box: HTMLInputElement) {
  const apply = () => {
    for (const fold of findAll<HTMLDetailsElement>('.transcript details')) {
      fold.open = box.checked || fold.parentElement?.matches('.failed') === true;
    }
    remember('full-record', box.checked ? 'on' : null);
  };
  box.addEventListener('change', apply);
  box.checked = recall('full-record') !== null;
  attach<HTMLDetailsElement>('.transcript details', (fold) => (fold.open ||= box.checked));
}

/** Marks the chapter that is being read. */
function setUpOutline(outline: HTMLDetailsElement) {
  if (matchMedia('(max-width: 1023px)').matches) outline.open = false;
  const findChapters = () =>
    findAll<HTMLAnchorElement>('a[href^="#"]', outline).map((link) => ({
      link,
      start: document.getElementById(decodeURIComponent(link.hash.slice(1))),
    }));
  let chapters = findChapters();
  const mark = () => {
    const current = chapters.findLast(
      ({ start }) => (start?.getBoundingClientRect().top ?? 0) < innerHeight / 3,
    );
    for (const chapter of chapters)
      chapter.link.ariaCurrent = chapter === (current ?? chapters[0]) ? 'true' : null;
  };
  addEventListener('scroll', mark, { passive: true });
  afterUpdate(() => ((chapters = findChapters()), mark()));
  mark();
  const frame = outline.parentElement;
  if (frame && chapters[0]) frame.scrollTop = chapters[0].link.offsetTop - frame.clientHeight / 3;
}

export function setUpTranscript() {
  setUpSubagents();
  attach('#full-record', setUpFullRecord);
  attach('.outline > details', setUpOutline);
}
