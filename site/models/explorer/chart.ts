// Spend over time, as stacked bars.
import { NANO } from '../../../store/base/money.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { formatCount, formatUsd } from '../../../store/base/text/format.js';
import {
  costOfFacts,
  divide,
  groupFacts,
  isUnit,
  sumOf,
  type UsageFact,
} from '../../../store/queries/totals/facts.js';
import {
  addDays,
  addMonths,
  type Days,
  daysBetween,
  monthsBetween,
  periodOf,
  type Unit,
} from '../../../store/queries/totals/periods.js';
import { shortDay } from '../../text/days.js';
import type { Chart } from '../drawings.js';
import { describeDays, nameOfGroup, nameOfPeriod } from './names.js';
import { type Filter, FILTERS, listOf } from './question.js';
import type { Selection } from './selection.js';

const MOST_SERIES = 6;
const MOST_LABELS = 8;
/** As a share of the chart's width. Without it, a short period would have a few very wide bars. */
const WIDEST_BAR = 0.06;
const YEAR_DAYS = 366;

/** A period that reaches far beyond the ledger's is drawn only as far as that goes. */
function daysDrawn({ days, usage }: Selection): Days {
  if (daysBetween(days.since, days.until) < YEAR_DAYS) return days;
  const [, since = ''] = [days.since, usage.index.days.since].sort();
  const [until = ''] = [days.until, usage.index.days.until].sort();
  return since <= until ? { since, until } : days;
}

/** The unit that the reader grouped by, unless that would give too many bars. */
export function unitFor(selection: Selection): Unit {
  const { since, until } = daysDrawn(selection);
  const count = daysBetween(since, until) + 1;
  const asked = selection.question.by.find(isUnit);
  if (asked === 'month' || count > 700) return 'month';
  return asked === 'week' || count > 100 ? 'week' : 'day';
}

/** Every period from the first day to the last has a place, idle ones too. */
function axisOf({ since, until }: Days, unit: Unit) {
  const first = periodOf(since, unit);
  const step = unit === 'week' ? 7 : 1;
  const placeOf = (period: string) =>
    unit === 'month' ? monthsBetween(first, period) : daysBetween(first, period) / step;
  const periodAt = (place: number) =>
    unit === 'month' ? addMonths(first, place) : addDays(first, place * step);
  return { placeOf, periodAt, length: placeOf(periodOf(until, unit)) + 1 };
}

/** Round amounts from zero to at least `most`. */
export function ticksUpTo(most: number) {
  const rough = Math.max(most, 0.03) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const interval = ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10) * power;
  return Array.from({ length: Math.max(1, Math.ceil(most / interval)) + 1 }, (_, at) => at * interval);
}

export const percent = (share: number) => `${Number((share * 100).toFixed(2))}%`;

const usdOf = (facts: readonly UsageFact[] = []) => sumOf(facts, 'cost') / NANO;

/** The costliest values of `split` each have a colour, and the rest share the last. */
function seriesOf({ facts, usage }: Selection, split: Filter) {
  const ranked = groupFacts(facts, [split]).flatMap(({ keys, facts }) => (usdOf(facts) > 0 ? keys : []));
  const own = ranked.length > MOST_SERIES ? ranked.slice(0, MOST_SERIES - 1) : ranked;
  const names = own.map((key) => nameOfGroup(split, key, usage));
  return {
    names:
      own.length < ranked.length ? [...names, `${formatCount(ranked.length - own.length)} others`] : names,
    amountsIn(facts: UsageFact[]) {
      const parts = divide(facts, split);
      const amounts = own.map((key) => sumOf(parts.get(key) ?? [], 'cost'));
      const rest = amounts.reduce((left, amount) => left - amount, sumOf(facts, 'cost'));
      return [...amounts, rest].map((amount) => amount / NANO);
    },
  };
}

export function spendChart(selection: Selection, split: Filter = 'model'): Chart {
  const unit = unitFor(selection);
  const axis = axisOf(daysDrawn(selection), unit);
  const series = seriesOf(selection, split);
  const periods = divide(selection.facts, unit);
  const ticks = ticksUpTo(Math.max(0, ...Array.from(periods.values(), usdOf)));
  const top = ticks.at(-1) ?? 1;

  const labelEvery = Math.ceil(axis.length / MOST_LABELS);
  const labelled = Array.from({ length: Math.ceil(axis.length / labelEvery) }, (_, at) =>
    axis.periodAt(axis.length - 1 - at * labelEvery),
  );
  const across = (places: number) => percent(places / axis.length);
  const width = Math.min(0.68, WIDEST_BAR * axis.length);
  const bars = [...new Set([...periods.keys(), ...labelled])].sort().map((period) => {
    const facts = periods.get(period);
    const at = axis.placeOf(period);
    let stacked = 0;
    const segments = series
      .amountsIn(facts ?? [])
      .flatMap((amount, series) =>
        amount ? [{ series, y: percent(1 - (stacked += amount) / top), height: percent(amount / top) }] : [],
      );
    const label = unit === 'month' ? nameOfPeriod(period, unit) : shortDay(period);
    return {
      to: facts && selection.link(listOf(selection.narrowed([unit], [period]))),
      tip: facts && `${nameOfPeriod(period, unit)}: ${formatCost(costOfFacts(facts))}`,
      slot: { x: across(at), width: across(1) },
      x: across(at + (1 - width) / 2),
      width: across(width),
      middle: across(at + 0.5),
      segments,
      label: labelled.includes(period) ? label : undefined,
      minor: labelled.indexOf(period) % 2 === 1,
    };
  });
  const wholeDollars = Number.isInteger(ticks[1]);
  return {
    caption: `Spend by ${unit} and ${FILTERS[split].toLowerCase()}, ${describeDays(selection.days)}.`,
    ticks: ticks.map((usd) => ({
      y: percent(1 - usd / top),
      text: wholeDollars ? `$${formatCount(usd)}` : formatUsd(usd),
    })),
    series: series.names,
    bars,
  };
}
