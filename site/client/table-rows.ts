import type { Json } from '../../store/base/json.js';
import {
  cellText,
  FOLDED_LENGTH,
  isNumeric,
  MISSING,
  type ShownColumn,
  type TableData,
} from '../text/cells.js';
import { element, find, findAll } from './dom.js';
import { addressWith, currentFilters, setUpFilterForm } from './filter-form.js';
import { afterUpdate, pageData } from './updates/hooks.js';

const collator = new Intl.Collator(undefined, { numeric: true });

/** The column's position, and 1 for ascending or -1 for descending. */
function sortOf(filters: URLSearchParams) {
  return { at: Math.floor(Number(filters.get('sort'))) || 0, sign: filters.get('order') === 'desc' ? -1 : 1 };
}

function compare(a: Json, b: Json, column: ShownColumn) {
  // An integer past 2^53 is stored as its digits.
  if (column.type === 'int') return Number(BigInt(a as string) - BigInt(b as string));
  if (column.type === 'timestamp') return Date.parse(a as string) - Date.parse(b as string);
  return isNumeric(column)
    ? Number(a) - Number(b)
    : collator.compare(cellText(a, column) ?? '', cellText(b, column) ?? '');
}

function select({ columns, rows }: TableData, filters: URLSearchParams) {
  const words = (filters.get('q') ?? '').toLowerCase().split(/\s+/).filter(Boolean);
  const wanted = [...filters].flatMap(([name, value]) =>
    /^c\d+$/.test(name) && value ? [[Number(name.slice(1)), value] as const] : [],
  );
  const textsOf = (row: Json[]) => columns.map((column, at) => cellText(row[at] ?? null, column));
  const matching = rows.filter((row) => {
    const texts = words.length || wanted.length ? textsOf(row) : [];
    const all = texts.join('\n').toLowerCase();
    return wanted.every(([at, value]) => texts[at] === value) && words.every((word) => all.includes(word));
  });
  const { at, sign } = sortOf(filters);
  const column = columns[at];
  if (!column) return matching;
  // Missing values come last either way.
  return matching.sort((first, second) => {
    const a = first[at] ?? null;
    const b = second[at] ?? null;
    return a === null || b === null ? Number(a === null) - Number(b === null) : sign * compare(a, b, column);
  });
}

function cellOf(value: Json, column: ShownColumn) {
  const text = cellText(value, column);
  if (text && text.length > FOLDED_LENGTH)
    return element('td', {}, element('details', {}, element('summary', {}, text)));
  return element(
    'td',
    { className: `${isNumeric(column) ? 'number' : ''} ${text === null ? 'muted' : ''}` },
    text ?? MISSING,
  );
}

function showSorting() {
  const sort = sortOf(currentFilters());
  findAll('.rows th').forEach((header, at) => {
    const isSorted = at === sort.at;
    header.ariaSort = isSorted ? (sort.sign > 0 ? 'ascending' : 'descending') : null;
    const link = find<HTMLAnchorElement>('a', header) ?? element('a', {}, header.textContent);
    link.href = addressWith({ sort: String(at), order: isSorted && sort.sign > 0 ? 'desc' : '' });
    link.dataset.filters = '';
    if (!link.isConnected) header.replaceChildren(link);
  });
}

export function setUpTableRows(form: HTMLFormElement) {
  const loadData = pageData<TableData>(form.dataset.source ?? '');
  let columns: ShownColumn[] = [];
  showSorting();
  afterUpdate(showSorting);
  setUpFilterForm(form, {
    nouns: ['row', 'rows'],
    async load() {
      ({ columns } = await loadData());
      return (await loadData()).rows;
    },
    select: (rows, filters) => select({ columns, rows }, filters),
    show(rows) {
      find('.rows tbody')?.replaceChildren(
        ...rows.map((row) =>
          element('tr', {}, ...columns.map((column, at) => cellOf(row[at] ?? null, column))),
        ),
      );
      showSorting();
    },
  });
}
