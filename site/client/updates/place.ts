// The reader's place: what is at the top of the screen, what has the focus, and which folds are open.
import { findAll } from '../dom.js';
import { giveIds, ITEM } from './item-ids.js';

const NEAR_THE_END = 40;

/** Returns a way to find the element again, even if a script has drawn its row anew. */
function wayTo<Found extends Element>(element: Found) {
  const owner = element.closest('[id]');
  const membersOf = (top: Element | null) => (top ? [top, ...findAll(element.localName, top)] : []);
  const position = membersOf(owner).indexOf(element);
  const id = owner?.getAttribute('id') ?? '';
  const href = element.getAttribute('href');
  return () => {
    if (element.isConnected) return element;
    const members = membersOf(document.getElementById(id));
    // Only within a row does the position tell. Elsewhere, as in a pager, a link is known by its address.
    const found = id.startsWith(ITEM)
      ? members[position]
      : members.find((each) => href && each.getAttribute('href') === href);
    return found as Found | undefined;
  };
}

const topOf = (element: Element) => element.getBoundingClientRect().top;

/** The frame that scrolls `element` apart from the page, or that holds it still while the page scrolls. */
function frameOf(element: Element, main: Element) {
  for (let frame = element.parentElement; frame && frame !== main; frame = frame.parentElement)
    if (frame.scrollTop > 0 || getComputedStyle(frame).position === 'sticky') return frame;
  return undefined;
}

/** Returns a way to scroll `frame` so that what is now at its top is there again. */
function noteScroll(frame: Element, main: Element) {
  const isPage = frame === document.documentElement;
  const edge = () => (isPage ? 0 : topOf(frame));
  const isInFrame = (item: Element) => (frameOf(item, main) ?? document.documentElement) === frame;
  const items = findAll('[id]:not(thead *)', isPage ? main : frame).filter((item) => item.checkVisibility());
  const firstInView = items.findIndex((item) => topOf(item) >= edge() && isInFrame(item));
  const isOnScreen = (item: Element) => topOf(item) < innerHeight;
  const below = firstInView < 0 ? [] : items.slice(firstInView, firstInView + 5).filter(isOnScreen);
  const above = items.slice(0, firstInView < 0 ? undefined : firstInView).slice(-1);
  // Several are noted, since the update may remove the first.
  const marks = [...below, ...above].filter(isInFrame).map((item) => ({
    id: item.getAttribute('id') ?? '',
    top: topOf(item) - edge(),
  }));
  return () => {
    for (const { id, top } of marks) {
      const item = document.getElementById(id);
      if (!item?.checkVisibility()) continue;
      const moved = topOf(item) - edge() - top;
      if (Math.abs(moved) >= 1) frame.scrollBy({ top: moved, behavior: 'instant' });
      return;
    }
  };
}

export const isAtTheEnd = () => scrollY + innerHeight >= document.documentElement.scrollHeight - NEAR_THE_END;

/** Runs `change`, which must not wait for the network, and puts the reader back where they were. */
export async function keepingPlace(main: Element, change: () => Promise<void>) {
  giveIds(main);
  const { activeElement } = document;
  const focus = activeElement instanceof HTMLElement && wayTo(activeElement);
  const folds = findAll<HTMLDetailsElement>('details[open]', main).map(wayTo);
  const frames = [...findAll('.scroll', main), document.documentElement].filter(({ scrollTop }) => scrollTop);
  const scrolls = frames.map((frame) => noteScroll(frame, main));
  await change();
  giveIds(main);
  for (const find of folds) find()?.setAttribute('open', '');
  if (focus && document.activeElement === document.body) focus()?.focus({ preventScroll: true });
  for (const restore of scrolls) restore();
}
