// Changes only what differs between the page as it was made and the page as it is made now. Whatever the reader
// and the scripts have done to the rest stays: open folds, typed text, colours and drawings.
import { Idiomorph } from 'idiomorph';
import { findAll } from '../dom.js';
import { isHandled } from './hooks.js';
import { giveIds } from './item-ids.js';

/** For each element on screen, a copy of it as it was made. */
const originals = new WeakMap<Node, Element>();
/** A document that is not shown loads no pictures. */
const store = document.implementation.createHTMLDocument();
const edited = new WeakSet<EventTarget>();

function keepOriginals(top: Element) {
  const copy = store.importNode(top, true);
  const copies = [copy, ...findAll('*', copy)];
  for (const [at, shown] of [top, ...findAll('*', top)].entries())
    if (!originals.has(shown)) originals.set(shown, copies[at] ?? copy);
}

/** A fetched page is parsed with scripts off, which reads <noscript> differently. */
export function prepare(part: Element) {
  for (const unused of findAll('noscript', part)) unused.remove();
  giveIds(part);
}

/** Call it before any other script has changed `parts`. */
export function setUpMorphing(parts: Element[]) {
  parts.forEach(prepare);
  parts.forEach(keepOriginals);
  document.addEventListener('input', ({ target }) => target && edited.add(target), { capture: true });
}

export const differs = (shown: Element, fresh: Element) => !originals.get(shown)?.isEqualNode(fresh);

/** Such as the outcome of a form, which the page will never be made with again. */
const stays = (node: Node) => node instanceof Element && node.hasAttribute('data-stays');

export function morph(part: Element, freshPart: Element) {
  const freshOf = new Map<Node, Element>();
  const callbacks = {
    beforeNodeMorphed(shown: Node, fresh: Node) {
      if (!(shown instanceof Element && fresh instanceof Element)) return true;
      if (stays(shown) || edited.has(shown) || !differs(shown, fresh)) return false;
      freshOf.set(shown, fresh);
      return !isHandled(shown as HTMLElement, fresh as HTMLElement);
    },
    beforeAttributeUpdated(name: string, shown: Element, change: 'update' | 'remove') {
      // A fold may open, as when its step fails, but none closes under the reader.
      if (name === 'open' && change === 'remove') return false;
      const original = originals.get(shown);
      return !original || original.getAttribute(name) !== freshOf.get(shown)?.getAttribute(name);
    },
    beforeNodeRemoved: (node: Node) => !stays(node),
    afterNodeAdded: (node: Node) => void (node instanceof Element && keepOriginals(node)),
  };
  void Idiomorph.morph(part, freshPart, { callbacks, restoreFocus: false });
  for (const [shown, fresh] of freshOf) originals.set(shown, store.importNode(fresh, true));
}
