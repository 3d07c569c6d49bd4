// The size of a session's context over its calls.
import { formatCompact, plural } from '../../../store/base/text/format.js';
import type { ContextPoint } from '../../../store/records/sessions/profile/types.js';
import { paths } from '../../paths.js';
import type { Chart } from '../drawings.js';
import type { Value } from '../elements.js';
import { percent, ticksUpTo } from '../explorer/chart.js';

const MOST_BARS = 48;
const FEWEST_CALLS = 3;
const SERIES = { context: 0, compacted: 1, rebuilt: 2 };

export interface ContextView {
  note: string;
  more: Value;
  chart: Chart;
}

/** In a long session a bar stands for several calls: for one with a mark if there is any, and else for the largest. */
export function contextOf(
  name: string,
  points: readonly ContextPoint[],
  linkTo: (entry: string) => string,
): ContextView | undefined {
  if (points.length < FEWEST_CALLS) return undefined;
  const step = Math.ceil(points.length / MOST_BARS);
  const weight = ({ compacted, rebuilt_tokens, tokens }: ContextPoint) =>
    Number(compacted) * 1e18 + rebuilt_tokens * 1e8 + tokens;
  const shown = Array.from({ length: Math.ceil(points.length / step) }, (_, at) =>
    points
      .slice(at * step, (at + 1) * step)
      .reduce((best, point) => (weight(point) > weight(best) ? point : best)),
  );
  const peak = points.reduce((most, { tokens }) => Math.max(most, tokens), 0);
  const ticks = ticksUpTo(Math.max(peak, 4));
  const top = ticks.at(-1) ?? 1;
  const across = (places: number) => percent(places / Math.max(shown.length, MOST_BARS / 3));
  const bars = shown.map(({ entry, tokens, rebuilt_tokens: rebuilt, compacted }, at) => {
    const marks = [
      compacted && ', after a compaction',
      rebuilt && `, of which ${formatCompact(rebuilt)} were cached again`,
    ];
    const segments = [
      {
        series: compacted ? SERIES.compacted : SERIES.context,
        y: percent(1 - tokens / top),
        height: percent(tokens / top),
      },
      { series: SERIES.rebuilt, y: percent(1 - tokens / top), height: percent(rebuilt / top) },
    ];
    return {
      to: linkTo(entry),
      tip: `${formatCompact(tokens)} tokens${marks.filter(Boolean).join('')}`,
      slot: { x: across(at), width: across(1) },
      x: across(at + 0.1),
      width: across(0.8),
      middle: across(at + 0.5),
      segments: segments.slice(0, rebuilt ? 2 : 1),
      label: undefined,
      minor: false,
    };
  });
  const compactions = points.filter(({ compacted }) => compacted).length;
  const rebuilds = points.filter(({ rebuilt_tokens }) => rebuilt_tokens > 0).length;
  const counts = [
    plural(points.length, 'call'),
    compactions && plural(compactions, 'compaction'),
    rebuilds && plural(rebuilds, 'cache rebuild'),
  ];
  const note = counts.filter(Boolean).join(', ');
  return {
    note,
    more: {
      text: 'Profile',
      to: `${paths.costs}?${new URLSearchParams({ session: name, show: 'profile' }).toString()}`,
    },
    chart: {
      caption: `The context held up to ${formatCompact(peak)} tokens over ${note}.`,
      ticks: ticks.map((tokens) => ({
        y: percent(1 - tokens / top),
        text: formatCompact(tokens).replace('.0', ''),
      })),
      series: ['Tokens sent', 'After a compaction', 'Cache rebuilt'].slice(
        0,
        rebuilds ? 3 : compactions ? 2 : 1,
      ),
      bars,
    },
  };
}
