import type { Json } from '../../store/base/json.js';
import { MB } from '../../store/base/limits.js';
import { clip } from '../../store/base/text/clip.js';
import { formatCount, plural } from '../../store/base/text/format.js';
import { pathRevisions } from '../../store/queries/for-site.js';
import { pagesOf } from '../../store/queries/paging.js';
import {
  exportTable,
  listTables,
  queryTable,
  showTable,
  type TableSummary,
} from '../../store/queries/tables.js';
import { describeFinding } from '../../store/records/tables/problems.js';
import { textOf } from '../../store/records/tables/values.js';
import { type Part, partOf, type Site, type SiteFile } from '../page.js';
import { numberedPage, paths } from '../paths.js';
import { cellText, type TableData } from '../text/cells.js';
import type { Contents } from './contents.js';
import { type Advice, brief, columns, type Grid, numberedPager } from './elements.js';
import { listingParts } from './listing.js';
import { advicePage, unreadableAdvice } from './notices.js';
import type { TableProps } from './views.js';
import { fillPages, PAGE_BYTES, weigh } from './weight.js';

type Shown = Awaited<ReturnType<typeof showTable>>;

const ROWS_ON_A_PAGE = 100;
/** A browser could not filter more. The CSV has them all. */
const MOST_ROWS = 100_000;
const MOST_DATA_LENGTH = 50 * MB;
const CELL_TAG_BYTES = 50;
const MOST_DECIMALS = 6;
const MOST_CHOICE_FILTERS = 4;
/** For all the cells of one row as a page is built, in characters. Filtered rows are shown whole. */
const ROW_LENGTH = 12_000;

const NO_TABLES: Advice = {
  title: 'No tables yet',
  text: 'A table holds typed rows that people and workflows share. Start one from a spreadsheet.',
  commands: ['daybook table import NAME FILE.csv'],
};

export async function tableParts(site: Site, { head }: Contents): Promise<Part[]> {
  const tables: TableSummary[] = [];
  for await (const page of pagesOf((paging) => listTables(site.ledger, { ...paging, at: head.commit })))
    tables.push(...page.tables);
  const revisions = await pathRevisions(site.ledger, { paths: tables.map(({ slug }) => `tables/${slug}`) });
  const list = listingParts('tables/', NO_TABLES, {
    caption: 'Tables',
    columns: columns('Table*', '>Columns', '>Rows'),
    rows: tables.map(({ slug, name, description, row_count, column_count }) => ({
      cells: [
        { text: brief(name), to: paths.table(slug), note: description ? brief(description, 140) : undefined },
        column_count === null ? '' : formatCount(column_count),
        row_count === null ? { text: 'Unreadable', tone: 'failed' } : formatCount(row_count),
      ],
    })),
  });
  const pages = tables.map(({ slug, problems: [problem] }, at): Part => {
    const key = paths.table(slug);
    if (!problem)
      return { key, revision: revisions[at] ?? '', files: () => tableFiles(site, slug, head.commit) };
    return partOf({
      path: key,
      page: advicePage(slug, unreadableAdvice({ message: describeFinding(problem), fix: problem.fix })),
    });
  });
  return [...list, ...pages];
}

async function readData(
  { ledger }: Site,
  { slug, columns: declared, extras }: Shown,
  at: string,
): Promise<TableData> {
  const fields = declared.map(({ name, type, enum: choices }) => ({
    id: name,
    name,
    type,
    enum: choices ?? undefined,
  }));
  const data: TableData = { table: { slug, schema: { columns: fields }, extras }, columns: [], rows: [] };
  let length = 0;
  const isFull = () => data.rows.length >= MOST_ROWS || length >= MOST_DATA_LENGTH;
  for await (const page of pagesOf((paging) => queryTable(ledger, { slug, at, ...paging }))) {
    data.columns = page.columns.map((column) => ({ ...column, decimals: 0 }));
    for (const row of page.rows) {
      if (isFull()) break;
      const values = page.columns.map(({ name }) => row[name] ?? null);
      length += JSON.stringify(values).length;
      data.rows.push(values);
    }
    if (isFull()) break;
  }
  data.columns.forEach((column, position) => {
    const decimalsOf = (row: Json[]) => /\.(\d+)/.exec(textOf(row[position] ?? null))?.[1]?.length ?? 0;
    if (column.type === 'float')
      column.decimals = Math.min(
        MOST_DECIMALS,
        data.rows.reduce((most, row) => Math.max(most, decimalsOf(row)), 0),
      );
  });
  return data;
}

async function* tableFiles(site: Site, slug: string, at: string): AsyncIterable<SiteFile> {
  const table = await showTable(site.ledger, { slug, at });
  const data = await readData(site, table, at);
  const folder = paths.table(slug);
  const title = brief(table.name);
  const csv = `${folder}${slug}.csv`;
  const source = `${folder}rows.json`;
  const shared: Omit<TableProps, 'rows' | 'schema' | 'pager'> = {
    heading: {
      title,
      lede: table.description ? brief(table.description, 400) : undefined,
      trail: [{ text: 'Tables', to: 'tables/' }],
      about: 'Table',
    },
    facts: [
      { label: 'Source', text: `tables/${slug}/`, style: 'code', copyable: true },
      { label: 'Export', text: 'CSV', to: csv },
    ],
    source,
    count:
      data.rows.length < table.row_count
        ? `The first ${formatCount(data.rows.length)} of ${plural(table.row_count, 'row')}`
        : plural(table.row_count, 'row'),
    limitNote:
      data.rows.length < table.row_count
        ? `Filters and downloads here cover only the first ${formatCount(data.rows.length)} of ${plural(table.row_count, 'row')}. The CSV above and \`daybook table query\` cover all.`
        : undefined,
    columns: data.columns.map(({ name, type }) => ({ name: brief(name, 40), type })),
    choices: choicesOf(table),
    empty:
      table.row_count > 0
        ? undefined
        : {
            title: 'No rows yet',
            text: 'Add one, or import a file.',
            commands: [`daybook table import ${slug} FILE.csv`],
          },
  };
  const schema = schemaGrid(table);
  const cellLength = Math.min(2000, Math.floor(ROW_LENGTH / data.columns.length));
  const texts = data.rows.map((row) => ({
    cells: data.columns.map((column, position) => {
      const text = cellText(row[position] ?? null, column);
      return text && clip(text, cellLength);
    }),
  }));
  // The tags around a cell may weigh more than its text.
  const budget = (PAGE_BYTES - weigh(shared)) / 2;
  const size = Math.min(ROWS_ON_A_PAGE, Math.floor(budget / (CELL_TAG_BYTES * data.columns.length)) || 1);
  const cuts = Array.from({ length: Math.ceil(texts.length / size) || 1 }, (_, number) =>
    fillPages(
      texts.slice(number * size, (number + 1) * size),
      budget,
      number ? budget : budget - weigh(schema),
    ),
  ).flat();
  for (const [number, rows] of cuts.entries()) {
    const props: TableProps = {
      ...shared,
      rows,
      schema: number === 0 ? schema : undefined,
      pager: numberedPager(folder, number + 1, cuts.length),
    };
    yield { path: numberedPage(folder, number + 1), page: { view: 'Table', title, props } };
  }
  yield { path: source, content: JSON.stringify(data) };
  yield { path: csv, content: (await exportTable(site.ledger, { slug, at })).text };
}

/** Filters for the columns that have few values. Each is named by its column's position. */
const choicesOf = ({ columns }: Shown) =>
  columns
    .map(({ name, type, enum: choices }, position) => ({
      field: `c${position + 1}`,
      label: brief(name, 40),
      values: type === 'bool' ? ['true', 'false'] : (choices ?? []),
    }))
    .filter(({ values }) => values.length > 0 && values.join().length < 1000)
    .slice(0, MOST_CHOICE_FILTERS);

function schemaGrid({ columns: declared, primary_key }: Shown): Grid {
  const rulesOf = (column: Shown['columns'][number]) => [
    primary_key.includes(column.name) && 'primary key',
    column.required && 'required',
    column.indexed && 'indexed',
    column.default !== null && `default ${JSON.stringify(column.default)}`,
    column.enum && `one of ${column.enum.join(', ')}`,
    column.description,
  ];
  const length = declared.length > 50 ? 30 : 200;
  const rows = declared.map((column) => ({
    cells: [brief(column.name, 40), column.type, brief(rulesOf(column).filter(Boolean).join(' · '), length)],
  }));
  return { caption: 'Schema', columns: columns('Column', 'Type', 'About*'), rows };
}
