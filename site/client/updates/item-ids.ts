// An update tells elements apart by their ids. Without one, a row would become its neighbour when another is
// added above it, and the reader's focus and open folds would pass to a different record.
import { find, findAll } from '../dom.js';

export const ITEM = 'item-';

const linkOf = (item: Element) => find('a[href]', item)?.getAttribute('href');

const hiddenValues = (form: Element) =>
  findAll<HTMLInputElement>('[type=hidden]:not([name=form_token])', form).map(({ value }) => value);

const NAMES: Record<string, (item: Element) => string | null | undefined> = {
  section: (section) => find('h2', section)?.firstChild?.textContent,
  tr: (row) => find('th', row)?.textContent ?? linkOf(row) ?? find('td', row)?.textContent,
  li: linkOf,
  form: (form) => [form.getAttribute('action'), ...hiddenValues(form)].join(),
};

/** Names each section, row, list item and form after what it stands for, unless the page has given it an id. */
export function giveIds(within: ParentNode) {
  const counts = new Map<string, number>();
  for (const [tag, nameOf] of Object.entries(NAMES)) {
    for (const item of findAll(`${tag}:is(:not([id]), [id^=${ITEM}])`, within)) {
      const name = nameOf(item)?.trim().slice(0, 200).replace(/\s+/g, '_');
      if (!name) continue;
      const id = `${ITEM}${tag}-${name}`;
      const count = (counts.get(id) ?? 0) + 1;
      counts.set(id, count);
      // A form's field named "id" would hide the property.
      item.setAttribute('id', `${id}-${count}`);
    }
  }
}
