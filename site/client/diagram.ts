import { importAsset } from './assets.js';
import { element, find, findAll } from './dom.js';
import type * as Diagrams from './lazy/diagrams.js';
import { isDark } from './theme.js';

// Mermaid would fetch these while it lays a diagram out.
const LOADS_SOMETHING = /\bimg\s*["']?\s*:|url\s*\(|<img|@import/i;

/** Mermaid computes with its colours, so it needs their values rather than the tokens' names. */
function palette() {
  const probe = document.body.appendChild(element('span'));
  const colour = (token: string) => {
    probe.style.color = `var(--${token})`;
    return getComputedStyle(probe).color;
  };
  const surface = colour('surface');
  const inset = colour('inset');
  const text = colour('text');
  const muted = colour('muted');
  probe.remove();
  return {
    darkMode: isDark(),
    fontFamily: getComputedStyle(document.body).fontFamily,
    fontSize: '14px',
    background: surface,
    edgeLabelBackground: surface,
    tertiaryColor: surface,
    primaryColor: inset,
    secondaryColor: inset,
    noteBkgColor: inset,
    primaryTextColor: text,
    noteTextColor: text,
    primaryBorderColor: muted,
    noteBorderColor: muted,
    lineColor: muted,
  };
}

/** Draws a figure's source. If that fails, the source stays, with the reason. */
export async function drawDiagram(figure: HTMLElement) {
  const source = find('pre', figure)?.textContent ?? '';
  const drawing = element('div', { className: 'drawing', tabIndex: 0 });
  try {
    if (LOADS_SOMETHING.test(source)) throw new Error('It would load something from elsewhere.');
    const { drawDiagram } = await importAsset<typeof Diagrams>('diagrams.js');
    drawing.innerHTML = await drawDiagram(source, palette());
  } catch (error) {
    const [reason = ''] = error instanceof Error ? error.message.split('\n') : [];
    find('figcaption', figure)?.remove();
    figure.prepend(
      element('figcaption', {}, `This diagram could not be drawn. ${reason.replace(/:$/, '.')}`),
    );
    return;
  }
  for (const link of findAll('a', drawing))
    for (const name of ['href', 'xlink:href']) link.removeAttribute(name);
  Object.assign(drawing, { role: 'img', ariaLabel: `Diagram: ${source.slice(0, 300)}` });
  find('.drawing', figure)?.remove();
  figure.prepend(drawing);
}
