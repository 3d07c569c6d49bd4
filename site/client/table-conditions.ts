// A table's conditions. Each is a `where` in the address, spelled as for `daybook table query --where`.
import type { Operator } from '../../store/records/tables/selection.js';
import { OPERATOR_WORDS, type ShownColumn } from '../text/cells.js';
import { announce, find } from './dom.js';
import { addressWith, currentFilters } from './filter-form.js';
import type * as Rules from './lazy/table-rules.js';

const needsValue = (op: string) => !op.includes('empty');

export const conditionChips = (filters: URLSearchParams, { parseCondition }: typeof Rules) =>
  filters.getAll('where').map((text, at, all) => {
    const without = { where: all.toSpliced(at, 1) };
    try {
      const { column, op = 'equals', value = '' } = parseCondition(text);
      return { text: `${column} ${OPERATOR_WORDS[op as Operator]} ${value as string}`.trim(), without };
    } catch {
      return { text, without };
    }
  });

export function setUpConditions(
  form: HTMLFormElement,
  loadColumns: () => Promise<ShownColumn[]>,
  goTo: (address: string) => void,
) {
  const column = find<HTMLSelectElement>('#condition-column', form);
  const op = find<HTMLSelectElement>('#condition-op', form);
  const value = find<HTMLInputElement>('#condition-value', form);
  if (!column || !op || !value) return;
  op.addEventListener('input', () => (value.disabled = !needsValue(op.value)));
  const add = async () => {
    // Enter in another field of the form submits it too.
    if (needsValue(op.value) && !value.value) return;
    const rest = needsValue(op.value) ? `${op.value}:${value.value}` : op.value;
    // The list shows only the start of a long name.
    const name = (await loadColumns())[column.selectedIndex]?.name;
    value.value = '';
    goTo(addressWith({ where: [...new Set([...currentFilters().getAll('where'), `${name}:${rest}`])] }));
  };
  form.addEventListener('submit', () => void add().catch(() => announce('The rows could not be loaded')));
}
