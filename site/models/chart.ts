// Spend over time, as stacked bars.
import { formatCost } from '../../store/base/text/cost.js';
import { formatCount, formatUsd } from '../../store/base/text/format.js';
import { statsOverTime } from '../../store/queries/stats.js';
import type { Site } from '../page.js';
import { paths } from '../paths.js';
import { addDays, daysBetween, fullDay, shortDay } from '../text/days.js';
import type { Chart } from './drawings.js';
import { brief } from './elements.js';

/** The first and last day, both included. */
export type Range = { since: string; until: string };
export type Unit = 'day' | 'week' | 'month';

const MOST_SERIES = 6;
const MOST_LABELS = 8;
const MOST_BARS = 120;
const FEWEST_DAYS = 14;

export const lastDays = (count: number, until: string): Range => ({
  since: addDays(until, 1 - count),
  until,
});

export const describeRange = ({ since, until }: Range) =>
  since === until
    ? fullDay(until)
    : `${since.slice(0, 4) === until.slice(0, 4) ? shortDay(since) : fullDay(since)} to ${fullDay(until)}`;

export function unitFor({ since, until }: Range): Unit {
  const days = daysBetween(since, until) + 1;
  return days <= 100 ? 'day' : days <= 700 ? 'week' : 'month';
}

/** The days of the period that `stats` calls `key`. */
export function rangeOf(key: string, unit: Unit): Range {
  if (unit !== 'month') return { since: key, until: addDays(key, unit === 'week' ? 6 : 0) };
  return { since: `${key}-01`, until: addDays(`${addDays(`${key}-01`, 31).slice(0, 7)}-01`, -1) };
}

export const nameOfPeriod = (key: string, unit: Unit) =>
  ({ day: fullDay(key), week: `Week of ${fullDay(key)}`, month: fullDay(`${key}-01`).slice(2) })[unit];

function keyOf(day: string, unit: Unit) {
  if (unit === 'month') return day.slice(0, 7);
  return unit === 'day' ? day : addDays(day, -((new Date(day).getUTCDay() + 6) % 7));
}

/** Every period of the range, idle ones too. A short range is lengthened, or its few bars would be very wide. */
function keysOf({ since, until }: Range, unit: Unit) {
  const first = [since, lastDays(FEWEST_DAYS, until).since].sort()[0] ?? since;
  const keys = [keyOf(until, unit)];
  for (
    let day;
    keys.length < MOST_BARS && (day = addDays(rangeOf(keys[0] ?? '', unit).since, -1)) >= first;
  ) {
    keys.unshift(keyOf(day, unit));
  }
  return keys;
}

/** Round amounts from zero to at least `most`. */
function ticksUpTo(most: number) {
  const rough = Math.max(most, 0.03) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const interval = ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10) * power;
  return Array.from({ length: Math.max(1, Math.ceil(most / interval)) + 1 }, (_, at) => at * interval);
}

const percent = (share: number) => `${Number((share * 100).toFixed(2))}%`;

export async function spendChart(
  { ledger, clock }: Site,
  range: Range,
  filter: { project?: string } = {},
): Promise<Chart> {
  const unit = unitFor(range);
  const { groups } = await statsOverTime(ledger, {
    ...filter,
    ...range,
    timezone: clock.timezone,
    by: unit,
    split: 'model',
  });
  const totals = new Map<string, number>();
  for (const { key, cost_usd } of groups.flatMap(({ parts }) => parts)) {
    if (cost_usd) totals.set(key, (totals.get(key) ?? 0) + cost_usd);
  }
  const ranked = [...totals].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1)).map(([model]) => model);
  const series = ranked.length > MOST_SERIES ? [...ranked.slice(0, MOST_SERIES - 1), 'Other models'] : ranked;
  const seriesOf = (model: string) => Math.min(ranked.indexOf(model), MOST_SERIES - 1);

  const ticks = ticksUpTo(Math.max(0, ...groups.map(({ cost_usd }) => cost_usd ?? 0)));
  const top = ticks.at(-1) ?? 1;
  const keys = keysOf(range, unit);
  const labelEvery = Math.ceil(keys.length / MOST_LABELS);
  const bars = keys.map((key, at) => {
    const group = groups.find((group) => group.key === key);
    const amounts = series.map((_, number) =>
      (group?.parts ?? []).reduce(
        (sum, part) => sum + (seriesOf(part.key) === number ? (part.cost_usd ?? 0) : 0),
        0,
      ),
    );
    let stacked = 0;
    const segments = amounts.flatMap((amount, series) =>
      amount ? [{ series, y: percent(1 - (stacked += amount) / top), height: percent(amount / top) }] : [],
    );
    const fromEnd = keys.length - 1 - at;
    const label = unit === 'month' ? nameOfPeriod(key, unit) : shortDay(key);
    const across = (slots: number) => percent(slots / keys.length);
    return {
      to: group && paths.sessions({ ...filter, ...rangeOf(key, unit) }),
      tip: group && `${nameOfPeriod(key, unit)}: ${formatCost(group)}`,
      slot: { x: across(at), width: across(1) },
      x: across(at + 0.16),
      width: across(0.68),
      middle: across(at + 0.5),
      segments,
      label: fromEnd % labelEvery === 0 ? label : undefined,
      minor: fromEnd % (labelEvery * 2) !== 0,
    };
  });
  const wholeDollars = Number.isInteger(ticks[1]);
  return {
    caption: `Spend by ${unit} and model, ${describeRange(range)}.`,
    ticks: ticks.map((usd) => ({
      y: percent(1 - usd / top),
      text: wholeDollars ? `$${formatCount(usd)}` : formatUsd(usd),
    })),
    series: series.map((name) => brief(name, 60)),
    bars,
  };
}
