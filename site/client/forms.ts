// The forms of the server's own pages and of tools.
import { announce, find, findAll } from './dom.js';

/** A form that leads to a download leaves its page where it is, and may be sent again after this long. */
const SENDING_MS = 10_000;

/** A browser tells no server its address's #fragment, so the way back after a login gets it here. */
function keepFragment() {
  const withFragment = (next: string) => (next.includes('#') ? next : next + location.hash);
  for (const field of findAll<HTMLInputElement>(
    'form:is([action="/login"], [action="/account/password"]) [name=next]',
  ))
    field.value = withFragment(field.value);
  for (const link of findAll<HTMLAnchorElement>('a[href^="/auth/sso?"]')) {
    const next = new URL(link.href).searchParams.get('next') ?? '/';
    link.search = new URLSearchParams({ next: withFragment(next) }).toString();
  }
}

/** A second click would do the work again, and its answer would take the place of the first one's. */
function sendOnce() {
  let sentAt = new WeakMap<EventTarget, number>();
  addEventListener('pageshow', () => (sentAt = new WeakMap()));
  addEventListener('submit', (event) => {
    const form = event.target;
    if (event.defaultPrevented || !(form instanceof Element) || !form.matches('[method=post i]')) return;
    if (find('#notices a[href^="/login?"]') && !form.matches('[action="/logout"]')) {
      event.preventDefault();
      announce('Log in again first. What you typed stays here');
    } else if (performance.now() - (sentAt.get(form) ?? -Infinity) < SENDING_MS) event.preventDefault();
    else sentAt.set(form, performance.now());
  });
}

export function setUpForms() {
  // The answer to a form is fetched once, from an address that is of no use afterwards.
  const address = find('main')?.dataset.address;
  if (address) history.replaceState(null, '', address + location.hash);
  keepFragment();
  sendOnce();
}
