// The rows that match, as a file or as the command that gives them.
import { messageOf } from '../../store/base/errors.js';
import { shellWord } from '../../store/base/text/shell-word.js';
import type { Row } from '../../store/records/tables/rows.js';
import type { TableFields } from '../../store/records/tables/table.js';
import { importAsset } from './assets.js';
import { announce, element, find, onClick } from './dom.js';
import type * as Export from './lazy/table-export.js';
import type { Query } from './lazy/table-rules.js';

/** The browser may ask where to save a file before it reads it. */
const KEPT_MS = 60_000;

let selected: { table: TableFields; rows: Row[] } | undefined;

const flagsOf = ({ where, search, order }: Query) => [
  ...where.map((condition) => `--where ${shellWord(condition)}`),
  ...(search.trim() ? [`--search ${shellWord(search)}`] : []),
  ...order.map(({ column, direction }) => `--order ${shellWord(`${column}:${direction}`)}`),
];

/** Returns the rows that `select` gives, or none after saying why it refused. */
export function offerSelection(table: TableFields, query: Query, select: () => Row[]) {
  let problem = '';
  selected = { table, rows: [] };
  try {
    selected.rows = select();
  } catch (error) {
    problem = messageOf(error);
  }
  const flags = flagsOf(query);
  find('#filter-problem')?.replaceChildren(problem);
  find('#filter-problem')?.toggleAttribute('hidden', !problem);
  find('#selection code')?.replaceChildren(['daybook table query', table.slug, ...flags].join(' '));
  find('#selection')?.toggleAttribute('hidden', flags.length === 0 || selected.rows.length === 0);
  return selected.rows;
}

async function download(format: 'csv' | 'json') {
  const { exportRows } = await importAsset<typeof Export>('table-export.js');
  if (!selected) return;
  const href = URL.createObjectURL(new Blob([exportRows(selected.table, selected.rows, format)]));
  element('a', { href, download: `${selected.table.slug}-selection.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

export function setUpDownloads() {
  onClick('#selection [data-download]', ({ dataset }) =>
    download(dataset.download === 'json' ? 'json' : 'csv').catch(() =>
      announce('The file could not be made'),
    ),
  );
}
