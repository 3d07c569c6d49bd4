import type { Json } from '../../store/base/json.js';
import type { Row } from '../../store/records/tables/rows.js';
import {
  cellText,
  FOLDED_LENGTH,
  isNumeric,
  MISSING,
  type ShownColumn,
  type TableData,
} from '../text/cells.js';
import { importAsset } from './assets.js';
import { element, find, findAll } from './dom.js';
import { addressWith, currentFilters, setUpFilterForm } from './filter-form.js';
import type * as Rules from './lazy/table-rules.js';
import { conditionChips, setUpConditions } from './table-conditions.js';
import { offerSelection } from './table-selection.js';
import { afterUpdate, pageData } from './updates/hooks.js';

const namedRows = new WeakMap<TableData, Row[]>();

/** The column's position, and 1 for ascending or -1 for descending. */
function sortOf(filters: URLSearchParams) {
  return { at: Math.floor(Number(filters.get('sort'))) || 0, sign: filters.get('order') === 'desc' ? -1 : 1 };
}

/** A field such as `c3` offers the values of the column at that position. */
function queryOf({ columns }: TableData, filters: URLSearchParams): Rules.Query {
  const chosen = [...filters].flatMap(([field, value]) => {
    const column = /^c\d+$/.test(field) && value && columns[Number(field.slice(1))];
    return column ? `${column.name}:equals:${value}` : [];
  });
  const { at, sign } = sortOf(filters);
  const sorted = at > 0 || sign < 0 ? columns[at] : undefined;
  return {
    where: [...chosen, ...filters.getAll('where')],
    search: filters.get('q') ?? '',
    order: sorted ? [{ column: sorted.name, direction: sign < 0 ? 'desc' : 'asc' }] : [],
  };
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

function showRows({ columns }: TableData, rows: Row[]) {
  find('.rows tbody')?.replaceChildren(
    ...rows.map((row) =>
      element('tr', {}, ...columns.map((column) => cellOf(row[column.name] ?? null, column))),
    ),
  );
  showSorting();
}

/** The rules and the rows come when they are first needed, and the rows again with each update. */
async function loadTable(loadData: () => Promise<TableData>) {
  const [rules, data] = await Promise.all([importAsset<typeof Rules>('table-rules.js'), loadData()]);
  const rows = namedRows.get(data) ?? rules.rowsOf(data);
  namedRows.set(data, rows);
  return { rules, data, rows };
}

export function setUpTableRows(form: HTMLFormElement) {
  const loadData = pageData<TableData>(form.dataset.source ?? '');
  let loaded: Awaited<ReturnType<typeof loadTable>>;
  showSorting();
  afterUpdate(showSorting);
  const goTo = setUpFilterForm(form, {
    nouns: ['row', 'rows'],
    load: async () => (loaded = await loadTable(loadData)).rows,
    select(rows, filters) {
      const { rules, data } = loaded;
      const query = queryOf(data, filters);
      return offerSelection(data.table, query, () => rules.selectRows(data.table, rows, query));
    },
    show: (rows) => showRows(loaded.data, rows),
    moreChips: (filters) => conditionChips(filters, loaded.rules),
  });
  setUpConditions(form, async () => (await loadData()).columns, goTo);
}
