// The facts that a question is about.
import type { Grouping, UsageFact } from '../../../store/queries/totals/facts.js';
import type { Days } from '../../../store/queries/totals/periods.js';
import { linkTo } from './address.js';
import { daysAsked, daysBefore, factsMatching, listOf, narrowed, type Question } from './question.js';
import type { Usage } from './usage.js';

export class Selection {
  readonly days: Days;
  readonly facts: UsageFact[];
  /** The period before, with the same filters. Undefined when the period has no start. */
  readonly earlier: { days: Days; facts: UsageFact[] } | undefined;

  constructor(
    readonly usage: Usage,
    readonly question: Question,
  ) {
    this.days = daysAsked(question, usage.index);
    this.facts = factsMatching(usage.facts, question, this.days);
    const days = daysBefore(question, usage.index);
    this.earlier = days && { days, facts: factsMatching(usage.facts, question, days) };
  }

  /** The facts of the period before, if the reader asked for a comparison. */
  get before() {
    return this.question.compare ? this.earlier?.facts : undefined;
  }

  link(question: Question) {
    return linkTo(question, this.usage.index);
  }

  /** The same period and filters, asked about in another way. */
  linkWith(changes: Partial<Question>) {
    const { period, filters, compare } = this.question;
    return this.link({ period, filters, by: [], compare, ...changes });
  }

  linkToList() {
    return this.link(listOf(this.question));
  }

  narrowed(by: readonly Grouping[], keys: string[]): Question {
    return narrowed(this.question, this.usage.index, by, keys);
  }
}
