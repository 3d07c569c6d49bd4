// The figures that lead a page. Each opens the list that adds up to it.
import { formatCost, sumCosts } from '../../../store/base/text/cost.js';
import { formatActiveTime, formatCount, formatUsd, plural } from '../../../store/base/text/format.js';
import { formatPercentChange } from '../../../store/queries/totals/compare.js';
import { costOfFacts, divide, type Total, totalOf } from '../../../store/queries/totals/facts.js';
import { daysBetween, isWholeMonths } from '../../../store/queries/totals/periods.js';
import { type Fact, formatShare, percentile } from '../elements.js';
import { withMarks } from '../spend.js';
import { describeDays } from './names.js';
import type { Selection } from './selection.js';

export class Figures {
  readonly total: Total;

  constructor(private readonly selection: Selection) {
    this.total = totalOf(selection.facts);
  }

  spend(label = 'Spend', note = describeDays(this.selection.days)): Fact {
    const { total, selection } = this;
    return { label, text: formatCost(total), note: withMarks(note, total), to: selection.linkToList() };
  }

  sessions(label = 'Sessions'): Fact {
    const { sessions, prompts, active_seconds } = this.total;
    const note = `${plural(prompts, 'prompt')}, ${formatActiveTime(active_seconds)} active`;
    return { label, text: formatCount(sessions), note, to: this.selection.linkToList() };
  }

  toolCalls(): Fact {
    const { tool_calls, failed_tool_calls, declined_tool_calls } = this.total;
    const note = `${formatCount(failed_tool_calls)} failed, ${formatCount(declined_tool_calls)} declined`;
    return { label: 'Tool calls', text: formatCount(tool_calls), note, to: this.selection.linkToList() };
  }

  /** A period without a start has none before it, and shows its tool calls in this place. */
  change(): Fact {
    const { earlier, question } = this.selection;
    if (!earlier) return this.toolCalls();
    const before = costOfFacts(earlier.facts);
    const length = plural(daysBetween(earlier.days.since, earlier.days.until) + 1, 'day');
    const when = isWholeMonths(earlier.days) ? describeDays(earlier.days) : `the ${length} before`;
    const by = question.filters.project === undefined ? 'project' : 'model';
    return {
      label: 'Change',
      text: formatPercentChange(this.total, before) ?? '–',
      note: `${before.cost_usd === 0 ? 'no spend' : `from ${formatCost(before)}`} in ${when}`,
      to: this.selection.linkWith({ by: [by], compare: true, sort: 'change' }),
    };
  }

  /** Of the sessions that have a price, counting only what each spent in the selection. */
  medianSession(): Fact {
    const all = Array.from(divide(this.selection.facts, 'session').values(), costOfFacts);
    const priced = all.filter(({ cost_usd }) => cost_usd !== null);
    const amounts = priced.map(({ cost_usd }) => cost_usd ?? 0).sort((a, b) => a - b);
    const marks = sumCosts(priced);
    const at = (share: number) => formatCost({ ...marks, cost_usd: percentile(amounts, share) ?? null });
    return {
      label: 'Median session',
      text: all.length > 0 ? at(0.5) : '–',
      note: priced.length > 0 ? `90th percentile ${at(0.9)}` : undefined,
      to: this.selection.linkToList(),
    };
  }

  cache(): Fact[] {
    const { tokens, cache_savings_usd: saved } = this.total;
    const input = tokens.input + tokens.cache_read + tokens.cache_creation;
    return [
      { label: saved < 0 ? 'Lost by caching' : 'Saved by caching', text: formatUsd(Math.abs(saved)) },
      { label: 'Input read from the cache', text: input ? formatShare(tokens.cache_read / input) : '–' },
      { label: 'Tokens read', text: formatCount(tokens.cache_read) },
      { label: 'Tokens written', text: formatCount(tokens.cache_creation) },
    ];
  }
}
