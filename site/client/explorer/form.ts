// The explorer's form: it shows the question in the address, and a change to it gives the next question.
import { parametersOf } from '../../models/explorer/address.js';
import { CHOSEN_FILTERS, daysAsked, type Question } from '../../models/explorer/question.js';
import type { MonthFile, UsageIndex } from '../../models/explorer/usage.js';
import { find, findAll } from '../dom.js';

export type Field = HTMLInputElement | HTMLSelectElement;

/** Each filter offers the values of the months that are loaded, and the one that is asked for. */
function offerValues(form: HTMLFormElement, { filters }: Question, months: readonly MonthFile['values'][]) {
  for (const name of CHOSEN_FILTERS) {
    const select = find<HTMLSelectElement>(`[name=${name}]`, form);
    if (!select) continue;
    const known = new Set(Array.from(select.options, ({ value }) => value));
    const all = new Set([...known, ...months.flatMap((values) => values[name]), filters[name] ?? '']);
    if (all.size === known.size) continue;
    for (const [at, value] of [...all].sort().entries())
      if (!known.has(value)) select.add(new Option(value, value), at);
  }
}

export function showQuestion(
  form: HTMLFormElement,
  question: Question,
  index: UsageIndex,
  months: readonly MonthFile['values'][],
) {
  offerValues(form, question, months);
  const period = question.period.last ? daysAsked(question, index) : question.period;
  const parameters = parametersOf({ ...question, period });
  const by = [...question.by];
  for (const field of findAll<Field>('[name]', form)) {
    const value = (field.name === 'by' ? by.shift() : parameters.get(field.name)) ?? '';
    // Setting a date while it is being typed would move the caret.
    if (field.value !== value && !(field.type === 'date' && field === document.activeElement))
      field.value = value;
    if (field.name === 'sort') field.disabled = question.by.length === 0;
  }
}

/** The parameters of `question` once `changed` is applied to it. */
export function parametersAfter(form: HTMLFormElement, question: Question, changed: Field) {
  const parameters = parametersOf({ ...question, page: 1 });
  const entered = new FormData(form);
  const names = changed.type === 'date' ? ['last', 'since', 'until'] : [changed.name];
  for (const name of names) parameters.set(name, (entered.getAll(name) as string[]).filter(Boolean).join());
  if (changed.name === 'by' && !parameters.get('by')) parameters.delete('sort');
  // These three ask for totals.
  if (['by', 'sort', 'compare'].includes(changed.name)) parameters.delete('show');
  return parameters;
}
