// The keys that move from message to message, or from row to row of a list.
import { find, findAll } from './dom.js';
import { recall, remember } from './storage.js';

type Direction = 1 | -1;

const ARRIVAL = 'arriving';

const findStops = () => findAll('.message, .session-row a').filter((stop) => stop.checkVisibility());

function goTo(stop: HTMLElement | undefined) {
  const isMessage = stop?.matches('.message');
  if (stop && isMessage) stop.tabIndex = -1;
  stop?.focus({ preventScroll: true });
  stop?.scrollIntoView({ block: isMessage ? 'start' : 'nearest' });
}

const arrive = (direction: Direction) => goTo(findStops().at(direction > 0 ? 0 : -1));

/** The reader goes on at the near end of the other page, so that nothing is skipped. */
function turnPage(direction: Direction) {
  const link = find<HTMLAnchorElement>(`.pager a[rel=${direction > 0 ? 'next' : 'prev'}]`);
  const filtered = link?.matches('[data-filters]') && find('.session-rows');
  if (filtered) {
    const redrawing = new MutationObserver(() => (redrawing.disconnect(), arrive(direction)));
    redrawing.observe(filtered, { childList: true });
  } else if (link) remember(ARRIVAL, `${direction} ${link.pathname}`);
  link?.click();
}

/** The focus says where the reader is only while it is on screen, since they may have scrolled away from it. */
function nextPosition(stops: HTMLElement[], direction: Direction) {
  const boxes = stops.map((stop) => stop.getBoundingClientRect());
  const focused = stops.findLastIndex((stop) => stop.contains(document.activeElement));
  const { top = 0, bottom = 0 } = boxes[focused] ?? {};
  if (bottom > 0 && top < innerHeight) return direction < 0 && top < -1 ? focused : focused + direction;
  const above = boxes.findLastIndex((box) => box.top < 0);
  return direction > 0 ? above + 1 : above;
}

export function move(direction: Direction) {
  const stops = findStops();
  const next = stops[nextPosition(stops, direction)];
  if (next) goTo(next);
  else if (stops.length > 0 || find('.transcript')) turnPage(direction);
}

/** Finishes a move that began on another page. */
export function finishMove() {
  const direction = ([1, -1] as const).find((each) => recall(ARRIVAL) === `${each} ${location.pathname}`);
  if (!direction) return;
  remember(ARRIVAL, null);
  arrive(direction);
}
