// What the other scripts need in order to keep working when their page is updated in place.
import { fetchOk, findAll } from '../dom.js';

type ChangeHandler = (shown: HTMLElement, fresh: HTMLElement) => 'handled' | void;

const afterwards: (() => unknown)[] = [];
const changeHandlers: [selector: string, handle: ChangeHandler][] = [];
const dataFiles: (() => Promise<boolean>)[] = [];

/** Runs `work` after each update that changed something. The reader's place is restored once it is done. */
export function afterUpdate(work: () => unknown) {
  afterwards.push(work);
}

/** Calls `setUp` once for each element that matches, now and whenever an update brings a new one. */
export function attach<Found extends HTMLElement>(selector: string, setUp: (found: Found) => unknown) {
  const known = new WeakSet<Found>();
  const setUpNew = () => {
    const added = findAll<Found>(selector).filter((found) => !known.has(found) && known.add(found));
    return Promise.all(added.map((found) => Promise.resolve(setUp(found))));
  };
  afterUpdate(setUpNew);
  void setUpNew();
}

/** Calls `handle` when an update is about to change a matching element. If it is `handled`, the update leaves it. */
export function beforeChange(selector: string, handle: ChangeHandler) {
  changeHandlers.push([selector, handle]);
}

/** A JSON file that is loaded when it is first asked for, and from then on again with each update. */
export function pageData<Data>(url: string): () => Promise<Data> {
  let loaded: Promise<{ text: string; data: Data }> | undefined;
  const fetchText = async () => (await fetchOk(url, { cache: 'no-cache' })).text();
  const parse = (text: string) => ({ text, data: JSON.parse(text) as Data });
  dataFiles.push(async () => {
    if (!loaded) return false;
    const [before, text] = await Promise.all([loaded.catch(() => undefined), fetchText()]);
    if (text === before?.text) return false;
    loaded = Promise.resolve(parse(text));
    return true;
  });
  return async () => (await (loaded ??= fetchText().then(parse))).data;
}

/** Returns whether any of the files in use has changed. */
export async function reloadPageData() {
  return (await Promise.all(dataFiles.map((reload) => reload()))).includes(true);
}

export const isHandled = (shown: HTMLElement, fresh: HTMLElement) =>
  changeHandlers.some(([selector, handle]) => shown.matches(selector) && handle(shown, fresh) === 'handled');

export async function finishUpdate() {
  await Promise.all(afterwards.map((work) => Promise.resolve(work())));
}
