// What a reader asks of the explorer, and what follows from it.
import { type Grouping, isUnit, type Field } from '../../../store/queries/totals/facts.js';
import { type Days, daysOf, lastDays, periodBeside } from '../../../store/queries/totals/periods.js';
import { FINDING_KINDS } from '../../../store/records/sessions/profile/types.js';
import type { UsageIndex } from './usage.js';

/** What a question can filter by, with the word that pages use for each. */
export const FILTERS = {
  project: 'Project',
  user: 'Person',
  agent: 'Agent',
  model: 'Model',
  provider: 'Provider',
  branch: 'Branch',
  commit: 'Commit',
  session: 'Session',
} as const;
export type Filter = keyof typeof FILTERS;

/** The others have too many values for a menu, and are reached by links. */
export const CHOSEN_FILTERS = ['project', 'user', 'agent', 'model', 'provider', 'branch'] as const;

export const GROUPS = { day: 'Day', week: 'Week', month: 'Month', ...FILTERS } as const;
export type By = keyof typeof GROUPS & Grouping;

export const SORTS = { cost: 'Cost', active: 'Active time', tokens: 'Tokens', change: 'Change' } as const;
export type Sort = keyof typeof SORTS;

/** Those that are ranked when no grouping is asked for. */
export const RANKED = ['project', 'branch', 'model', 'user', 'agent'] as const;

export const SHOWN = ['profile', ...FINDING_KINDS] as const;
export type Shown = (typeof SHOWN)[number];

export interface Period extends Partial<Days> {
  /** So many days, up to the last with a session. It stands in place of the other two. */
  last?: number;
}

export interface Question {
  period: Period;
  filters: Partial<Record<Filter, string>>;
  /** None, one or two. */
  by: By[];
  compare?: boolean;
  sort?: Sort;
  /** The profile, or all cases of one of its findings, in place of the totals. */
  show?: Shown;
  page?: number;
}

export const EVERYTHING: Question = { period: {}, filters: {}, by: [] };

/** An open end is the ledger's. */
export function daysAsked({ period }: Question, { days }: UsageIndex): Days {
  if (period.last) return lastDays(period.last, days.until);
  const since = period.since ?? (period.until && period.until < days.since ? period.until : days.since);
  return { since, until: period.until ?? (since > days.until ? since : days.until) };
}

/** Undefined for a period that has no start. */
export const daysBefore = (question: Question, index: UsageIndex) =>
  question.period.last || question.period.since ? periodBeside(daysAsked(question, index), -1) : undefined;

/** The months whose facts the answer needs. */
export function monthsNeeded(question: Question, index: UsageIndex) {
  const { since, until } = daysAsked(question, index);
  const first = (daysBefore(question, index)?.since ?? since).slice(0, 7);
  return Object.keys(index.months).filter((month) => month >= first && month <= until);
}

export function factsMatching<Fact extends Partial<Record<Field, string>>>(
  facts: readonly Fact[],
  { filters }: Question,
  { since, until }: Days,
) {
  const wanted = Object.entries(filters) as [Filter, string][];
  return facts.filter((fact) => {
    const { day = '' } = fact;
    return day >= since && day <= until && wanted.every(([field, value]) => fact[field] === value);
  });
}

/** The question that has only one group's calls. A week or a month keeps just the days that were asked for. */
export function narrowed(question: Question, index: UsageIndex, by: readonly Grouping[], keys: string[]) {
  let { period, filters } = question;
  for (const [at, grouping] of by.entries()) {
    const key = keys[at] ?? '';
    if (isUnit(grouping)) {
      const own = daysOf(key, grouping);
      const { since = own.since, until = own.until } = period.last ? daysAsked(question, index) : period;
      period = { since: since > own.since ? since : own.since, until: until < own.until ? until : own.until };
    } else filters = { ...filters, [grouping]: key };
  }
  return { period, filters, by: [] } satisfies Question;
}

/** The list that adds up to a question's totals: its sessions, or the days of its one session. */
export const listOf = ({ period, filters }: Question): Question => ({
  period,
  filters,
  by: filters.session === undefined ? ['session'] : ['day', 'model'],
});
