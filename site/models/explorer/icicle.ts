// A profile as rows of boxes: each is as wide as its cost, and stands under the one that it is part of.
import { formatUsd, plural } from '../../../store/base/text/format.js';
import { CAUSE_TITLES } from '../../../store/records/sessions/profile/advice.js';
import type { ProfileTotals } from '../../../store/records/sessions/profile/total.js';
import type { Cause } from '../../../store/records/sessions/profile/types.js';
import type { IcicleBox } from '../drawings.js';
import { brief } from '../elements.js';
import { percent } from './chart.js';

/** As shares of the whole width. */
const NARROWEST_BOX = 0.003;
const NARROWEST_LABEL = 0.06;
const NARROWEST_LABEL_ON_PHONE = 0.24;
/** About as many as fit across a wide page. */
const LETTERS_ACROSS = 150;

const LOOKS: Record<Cause, { label: string; series: number }> = {
  tool_results: { label: "Tools' results", series: 0 },
  base: { label: 'Base context', series: 1 },
  cache_rebuild: { label: 'Cache rebuilds', series: 2 },
  replies: { label: 'Replies', series: 3 },
  prompts: { label: 'Prompts', series: 3 },
  output: { label: 'Output', series: 4 },
  fees: { label: 'Fees', series: 5 },
  other: { label: 'Other', series: 5 },
};

interface Branch {
  label: string;
  title: string;
  cost: number;
  series: number;
  to?: string;
  parts?: Branch[];
}

export function icicleOf(
  { causes, tools }: ProfileTotals,
  linkTo: (example: { session: string; entry: string }) => string,
) {
  const { series } = LOOKS.tool_results;
  const toolParts = tools.map(({ name, cost_usd, items, other_items }): Branch => {
    const named = items
      .filter(({ kind }) => kind !== 'tool')
      .map(({ name, cost_usd, example }) => ({
        label: name.split('/').at(-1) ?? name,
        title: name,
        cost: cost_usd,
        series,
        to: linkTo(example),
      }));
    const rest = plural(other_items.count, 'other');
    const parts = [
      ...named,
      { label: rest, title: rest, cost: other_items.cost_usd, series: LOOKS.other.series },
    ];
    return { label: name, title: name, cost: cost_usd, series, parts };
  });
  const top = causes.map(({ cause, cost_usd }): Branch => ({
    ...LOOKS[cause],
    title: CAUSE_TITLES[cause],
    cost: cost_usd,
  }));
  // The tools' results get a whole row's width of their own, since files would otherwise be too narrow to read.
  return [
    { title: 'All spend', boxes: rowOf(top) },
    { title: "Tools' results, enlarged", boxes: rowOf(toolParts) },
    { title: undefined, boxes: partsUnder(toolParts) },
  ].filter(({ boxes }) => boxes.length > 0);
}

const costOf = (branches: readonly Branch[]) => branches.reduce((sum, { cost }) => sum + cost, 0);

function rowOf(branches: readonly Branch[], whole = costOf(branches), start = 0): IcicleBox[] {
  let offset = start;
  return branches.flatMap(({ label, title, cost, series, to }) => {
    const x = percent(offset / whole);
    offset += cost;
    if (!(cost / whole >= NARROWEST_BOX)) return [];
    const amount = formatUsd(cost);
    const text =
      cost / whole >= NARROWEST_LABEL
        ? {
            label: brief(label, Math.floor((cost / whole) * LETTERS_ACROSS)),
            amount,
            minor: cost / whole < NARROWEST_LABEL_ON_PHONE,
          }
        : undefined;
    return { x, width: percent(cost / whole), series, to, tip: `${brief(title, 160)}: ${amount}`, text };
  });
}

const partsUnder = (branches: readonly Branch[]) =>
  branches.flatMap(({ parts = [] }, at) => rowOf(parts, costOf(branches), costOf(branches.slice(0, at))));
