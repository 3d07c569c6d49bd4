/** Undefined in a file that stands alone. */
export const base = document.documentElement.dataset.base;

export const find = <Found extends Element = HTMLElement>(selector: string, within: ParentNode = document) =>
  within.querySelector<Found>(selector);

export const findAll = <Found extends Element = HTMLElement>(
  selector: string,
  within: ParentNode = document,
) => [...within.querySelectorAll<Found>(selector)];

/** Strings among `children` stay text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Also hears elements that are added later. A click that asks for a new tab is left to the browser. */
export function onClick(selector: string, act: (target: HTMLElement, event: MouseEvent) => unknown) {
  document.addEventListener('click', (event) => {
    const target = event.target instanceof Element && event.target.closest<HTMLElement>(selector);
    if (target && !event.metaKey && !event.ctrlKey && !event.shiftKey) act(target, event);
  });
}

export async function fetchOk(url: string, options?: RequestInit) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return response;
}

/** Data changes with the ledger, and a plain server may have let the browser keep an old copy. */
export const fetchJson = async <Data>(url: string) =>
  (await (await fetchOk(url, { cache: 'no-cache' })).json()) as Data;

/** Tells a screen reader what just happened, and shows it for a moment. */
export function announce(message: string) {
  const toast = find('#toast');
  toast?.replaceChildren(element('span', {}, message));
}
