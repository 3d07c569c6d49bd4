// The bar that says why a page may be out of date.
import type { Notice } from '../../paths.js';
import { element, find } from '../dom.js';

export interface LinkedNotice extends Notice {
  link?: Pick<HTMLAnchorElement, 'textContent' | 'href'> &
    Partial<Pick<HTMLAnchorElement, 'target' | 'onclick'>>;
}

const reload = (textContent: string): LinkedNotice['link'] => ({
  textContent,
  href: location.href,
  onclick: (event) => (event.preventDefault(), location.reload()),
});

const isEdited = (field: HTMLInputElement | HTMLTextAreaElement) => field.value !== field.defaultValue;

/** Logging in takes another tab if leaving this one would lose something. */
function loginLink(): LinkedNotice['link'] {
  const fields = document.querySelectorAll<HTMLInputElement>('form[method=post i] :is(input, textarea)');
  const next = encodeURIComponent(location.pathname + location.search + location.hash);
  const hasWork = [...fields].some(isEdited) || find('[data-stays]');
  return { textContent: 'Log in again', href: `/login?next=${next}`, target: hasWork ? '_blank' : '' };
}

const NOT_UPDATED = 'This page is no longer kept up to date.';

export const NOTICES = {
  noAnswer: (): LinkedNotice => ({
    title: 'The server does not answer',
    text: 'This page may be out of date. It catches up once the server is back.',
  }),
  failing: (): LinkedNotice => ({
    title: 'The server cannot make this page now',
    text: "It may be out of date. The server's log says why.",
  }),
  loggedOut: (isServed: boolean): LinkedNotice => ({
    title: 'Your login has ended',
    text: NOT_UPDATED,
    link: isServed ? loginLink() : reload('Log in again'),
  }),
  newPassphrase: (): LinkedNotice => ({
    title: "The site's passphrase has changed",
    text: NOT_UPDATED,
    link: reload('Enter the new one'),
  }),
  newVersion: (): LinkedNotice => ({
    title: 'The site has a new version of Daybook',
    text: NOT_UPDATED,
    link: reload('Load it again'),
  }),
};

let shown = '[]';

/** A screen reader reads the bar out whenever it is written, so the same notices are not written twice. */
export function showNotices(notices: LinkedNotice[]) {
  if (shown === (shown = JSON.stringify(notices))) return;
  const rows = notices.map(({ title, text, link }) =>
    element(
      'p',
      {},
      element('strong', { className: 'status waiting' }, title),
      element('span', {}, text),
      link ? element('a', link) : '',
    ),
  );
  find('#notices')?.replaceChildren(...rows);
}
