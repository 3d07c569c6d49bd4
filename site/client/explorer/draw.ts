// Draws an answer as components/Report.astro and the components in it do.
import type { Chart, Icicle, IcicleBox } from '../../models/drawings.js';
import type { Advice, Column, Fact, Grid, Pager, Value, Choice } from '../../models/elements.js';
import type { Answer, Report, ReportSection } from '../../models/explorer/answer.js';
import { base, element, find } from '../dom.js';

type Attributes = Record<string, string | undefined>;

function withAttributes<Made extends Element>(
  made: Made,
  attributes: Attributes,
  children: (Node | string)[] = [],
) {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const html = (tag: string, attributes: Attributes = {}, ...children: (Node | string)[]) =>
  withAttributes(document.createElement(tag), attributes, children);

const svg = (tag: string, attributes: Attributes, ...children: (Node | string)[]) =>
  withAttributes(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const hrefOf = (to: string | undefined) => (to === undefined ? undefined : base + to);

const link = ({ text, to }: Value, attributes: Attributes = {}) =>
  html(to === undefined ? 'span' : 'a', { href: hrefOf(to), ...attributes }, text);

function copyOf(selector: string) {
  const model = find<HTMLTemplateElement>('#answer-parts')?.content.querySelector(selector);
  return model ? document.importNode(model, true) : element('div');
}

function drawMeter(text: string, share: number) {
  const width = `${Math.max(share * 100, share && 0.5).toFixed(2)}%`;
  const bar = svg('svg', { 'aria-hidden': 'true' }, svg('rect', { x: '0.00%', width }));
  return html('span', { class: 'meter' }, bar, html('span', {}, text));
}

function drawValue(value: Value | string) {
  if (typeof value === 'string') return [value];
  const { text, style, share, note } = value;
  return [
    share === undefined ? link(value, { class: style }) : drawMeter(text, share),
    note ? html('small', {}, note) : '',
  ];
}

function drawFacts(selector: string, facts: Fact[]) {
  const items = facts.map((fact) => {
    const item = copyOf(`${selector} > div`);
    find('dt', item)?.replaceChildren(fact.label);
    find('dd', item)?.replaceChildren(...drawValue(fact));
    return item;
  });
  const list = copyOf(selector);
  list.replaceChildren(...items);
  return list;
}

function drawAdvice({ title, text, tone, link: next }: Advice) {
  const advice = copyOf('.advice');
  if (tone) advice.classList.replace('empty', tone);
  if (tone) find('strong', advice)?.classList.add('status', tone);
  find('strong', advice)?.replaceChildren(title);
  find('p', advice)?.replaceChildren(`${text} `, next ? link(next) : '');
  return advice;
}

function drawChart({ caption, ticks, bars, series }: Chart) {
  const lines = ticks.flatMap(({ y, text }) => [
    svg('line', { x2: '100%', y1: y, y2: y }),
    svg('text', { class: 'amount', x: '-8', y }, text),
  ]);
  const stacks = bars.flatMap(({ to, tip, slot, x, width, middle, label, minor, segments }) => {
    const rects = segments.map(({ series, y, height }) =>
      svg('rect', { class: `series-${series}`, x, y, width, height }),
    );
    const back = svg('rect', { class: 'slot', ...slot, height: '100%' });
    return [
      tip ? svg('a', { href: hrefOf(to), tabindex: '-1' }, svg('title', {}, tip), back, ...rects) : '',
      label ? svg('text', { class: minor ? 'day minor' : 'day', x: middle, y: '100%', dy: '18' }, label) : '',
    ];
  });
  const keys = series.map((name, at) => html('span', { class: `key series-${at}` }, name));
  return html(
    'figure',
    { class: 'chart' },
    svg('svg', { 'aria-hidden': 'true' }, ...lines, ...stacks),
    html('figcaption', {}, html('span', { class: 'unseen' }, caption), ...keys),
  );
}

function drawIcicle(icicle: Icicle) {
  const whole = { width: '100%', height: '100%' };
  const drawBox = ({ x, width, series, to, tip, text }: IcicleBox) =>
    svg(
      'svg',
      { class: `series-${series}${text?.minor ? ' minor' : ''}`, x, width },
      svg('title', {}, tip),
      svg('rect', whole),
      text ? svg('text', { x: '6', y: '17' }, text.label) : '',
      text ? svg('text', { x: '6', y: '33' }, text.amount) : '',
      to ? svg('a', { href: hrefOf(to), tabindex: '-1' }, svg('rect', whole)) : '',
    );
  const rows = icicle.flatMap(({ title, boxes }) => [
    title ? html('small', {}, title) : '',
    svg('svg', {}, ...boxes.map(drawBox)),
  ]);
  return html('div', { class: 'icicle', 'aria-hidden': 'true' }, ...rows);
}

function drawGrid({ caption, columns, rows }: Grid) {
  const classOf = ({ numeric, wide }: Partial<Column> = {}) =>
    numeric ? 'number' : wide ? 'wide' : undefined;
  const headers = columns.map((column) => html('th', { scope: 'col', class: classOf(column) }, column.title));
  const lines = rows.map(({ cells, kind }) =>
    html(
      'tr',
      { 'data-kind': kind },
      ...cells.map((cell, at) => html('td', { class: classOf(columns[at]) }, ...drawValue(cell))),
    ),
  );
  const table = html(
    'table',
    { class: 'grid' },
    html('caption', { class: 'unseen' }, caption),
    html('thead', {}, html('tr', {}, ...headers)),
    html('tbody', {}, ...lines),
  );
  return html('div', { class: 'scroll', tabindex: '0', role: 'group', 'aria-label': caption }, table);
}

function drawPager({ previous, next, numbers = [] }: Pager, label = 'Pages') {
  const pages = numbers.map((page) => link(page, { 'aria-current': page.current ? 'page' : undefined }));
  return html(
    'nav',
    { class: 'pager', 'aria-label': label },
    previous ? link(previous, { rel: 'prev' }) : '',
    pages.length > 0 ? html('span', { class: 'numbers' }, ...pages) : '',
    next ? link(next, { rel: 'next' }) : '',
  );
}

function drawSection({ title, more, isHalf, text, icicle, chart, grid, facts, pager }: ReportSection) {
  const section = copyOf('section');
  find('h2', section)?.replaceChildren(title);
  if (more) find('header', section)?.append(link(more));
  const parts = [
    text === undefined ? undefined : html('p', { class: 'about' }, text),
    icicle && drawIcicle(icicle),
    chart && drawChart(chart),
    grid && drawGrid(grid),
    facts && drawFacts('.stacked', facts),
    pager && drawPager(pager),
  ];
  return withAttributes(
    section,
    { 'data-half': isHalf ? '' : undefined },
    parts.filter((part) => part !== undefined),
  );
}

const drawReport = ({ figures, advice, sections, method }: Report) =>
  html(
    'div',
    { class: 'report' },
    figures.length > 0 ? drawFacts('.figures', figures) : '',
    ...advice.map(drawAdvice),
    ...sections.map(drawSection),
    html('p', { class: 'footnote' }, method),
  );

function drawTabs(label: string, choices: Choice[]) {
  const tabs = find(`.tabs[aria-label="${label}"]`);
  const className = tabs?.firstElementChild?.className;
  tabs?.replaceChildren(
    ...choices.map((choice) =>
      link(choice, { class: className, 'aria-current': choice.current ? 'page' : undefined }),
    ),
  );
}

export function drawAnswer(answer: Answer) {
  drawTabs('View', answer.views);
  drawTabs('Period', answer.periods);
  document.title = document.title.replace(/^.*? · /, `${answer.title} · `);
  find('#result-count')?.replaceChildren(answer.period);
  find('#chips')?.replaceChildren(
    ...answer.chips.map((chip) => link(chip, { class: 'chip', 'aria-label': `Remove ${chip.text}` })),
  );
  find('#steps')?.replaceChildren(drawPager(answer.steps, 'Other periods'));
  find('#answer')?.replaceChildren(drawReport(answer));
}
