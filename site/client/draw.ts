// Code is coloured and diagrams are drawn only as they come near the screen.
import { drawDiagram } from './diagram.js';
import { findAll } from './dom.js';
import { highlight } from './highlight.js';
import { onThemeChange } from './theme.js';
import { attach, beforeChange } from './updates/hooks.js';

const DRAWN = '[data-language], .diagram';

const nearing = new IntersectionObserver(
  (changes) => {
    for (const { isIntersecting, target } of changes) {
      if (!isIntersecting || !(target instanceof HTMLElement)) continue;
      nearing.unobserve(target);
      // A failure is ignored, because the code can be read without its colours.
      void (target.matches('.diagram') ? drawDiagram(target) : highlight(target)).catch(() => undefined);
    }
  },
  { rootMargin: '400px' },
);

export function drawLazily(within: ParentNode) {
  for (const target of findAll(DRAWN, within)) nearing.observe(target);
}

export function setUpDrawing() {
  attach(DRAWN, (target) => nearing.observe(target));
  beforeChange(DRAWN, (target) => {
    delete target.dataset.highlighted;
    nearing.observe(target);
  });
  onThemeChange(() => findAll('.diagram:has(.drawing)').forEach((figure) => nearing.observe(figure)));
}
