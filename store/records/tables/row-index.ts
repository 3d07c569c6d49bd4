// Each table has its own index of its rows at HEAD, so that a large or damaged table does not affect the others.
import type { Database, SqlValue } from '../../base/database.js';
import { codeOf } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import { type Index, withIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { committedFiles, type Outline, readText, type TableFile, type TableFiles } from './files.js';
import { IDS_PER_PAGE, isRowFile, pageOfFile, tableFolder, tablePath } from './layout.js';
import { isRegular, rowRules } from './load.js';
import { parseRowFile, primaryKeyOf, type Row } from './rows.js';
import { derivedUid, type Schema } from './schema.js';
import { keyOf, select, type Selected, type Selection, type Test } from './selection.js';
import { cellOf } from './stored-cell.js';
import type { Table } from './table.js';

/** Stands for all files that are not named after a page. */
const NO_PAGE = -1;
const ROWS_AT_ONCE = 50;

interface PageSummary {
  regular: boolean;
  count: number;
  extras: string[];
  warnings: Finding[];
}

export const indexName = (slug: string) => `table-${slug}`;

const indexedColumns = ({ columns, primaryKey }: Schema) =>
  columns.filter((column) => column.indexed || primaryKey.includes(column));

const idRange = (page: number) => [page * IDS_PER_PAGE + 1, (page + 1) * IDS_PER_PAGE];

/** The table at HEAD, or undefined if edits by hand need a reading of the whole. */
export async function indexedTable(ledger: Ledger, outline: Outline): Promise<Table | undefined> {
  const index = indexOfTable(outline);
  const read = <T>(work: (database: Database) => T) => withIndex(ledger, index, work);
  const { pages, lastId } = await read((database) => ({
    pages: database
      .all<{ summary: string }>('SELECT summary FROM pages')
      .map(({ summary }) => JSON.parse(summary) as PageSummary),
    lastId: database.get<{ id: number | null }>('SELECT max(id) AS id FROM rows')?.id ?? 0,
  }));
  if (!pages.every(({ regular }) => regular)) return undefined;
  return {
    ...outline,
    rowCount: pages.reduce((sum, { count }) => sum + count, 0),
    nextRowId: Math.max(outline.counters.next_row_id, lastId + 1),
    extras: [...new Set(pages.flatMap(({ extras }) => extras))].sort(),
    warnings: [...outline.schema.warnings, ...pages.flatMap(({ warnings }) => warnings)],
    unsettled: { files: [], pages: [] },
    select: (selection) => read((database) => selectIndexed(database, outline.schema, selection)),
    rowsOnPage: (page) =>
      read((database) => fetchRows(database, 'WHERE id BETWEEN ? AND ? ORDER BY id', idRange(page))),
  };
}

function indexOfTable({ slug, schema }: Outline): Index {
  const ids = indexedColumns(schema).map(({ id }) => id);
  const indexes = ['created_by', ...ids].filter(
    (id) => id !== 'created_by' || schema.access.row_filter === 'by_creator',
  );
  const tables = `
    CREATE TABLE pages (page INTEGER PRIMARY KEY, regular INTEGER, summary TEXT);
    CREATE TABLE rows (id INTEGER PRIMARY KEY, uid UNIQUE, primary_key, ${['created_by', ...ids].join(', ')}, data);
    CREATE UNIQUE INDEX by_primary_key ON rows (primary_key) WHERE primary_key IS NOT NULL;
    ${indexes.map((id) => `CREATE INDEX by_${id} ON rows (${id});`).join('\n')}`;
  return {
    name: indexName(slug),
    version: 1,
    folder: tableFolder(slug),
    schema: tables,
    dependsOn: () => Promise.resolve(derivedUid(tables + rowRules(schema))),
    async update(database, changes, snapshot) {
      const changed = changes.map(({ path }) => path.slice(tablePath(slug, '').length)).filter(isRowFile);
      await updatePages(
        database,
        { slug, schema, snapshot },
        changed.map((file) => pageOfFile(file) ?? NO_PAGE),
      );
    },
  };
}

interface Source {
  slug: string;
  schema: Schema;
  snapshot: Snapshot;
}

async function updatePages(database: Database, source: Source, changed: number[]) {
  // A page may have been irregular only because it clashed with another.
  const irregular = database
    .all<{ page: number }>('SELECT page FROM pages WHERE NOT regular')
    .map(({ page }) => page);
  const pages = new Map([...changed, ...irregular].map((page) => [page, new Map<string, TableFile>()]));
  for (const page of pages.keys())
    database.run('DELETE FROM rows WHERE id BETWEEN ? AND ?', ...idRange(page));
  for (const [name, file] of await committedFiles(source.snapshot, source.slug)) {
    if (isRowFile(name)) pages.get(pageOfFile(name) ?? NO_PAGE)?.set(name, file);
  }
  for (const [page, files] of pages) {
    const summary = await indexPage(database, source, files);
    database.run(
      'REPLACE INTO pages VALUES (?, ?, ?)',
      page,
      Number(summary.regular),
      JSON.stringify(summary),
    );
  }
}

async function indexPage(database: Database, { slug, schema }: Source, files: TableFiles) {
  const summary: PageSummary = { regular: true, count: 0, extras: [], warnings: [] };
  const columns = indexedColumns(schema);
  for (const [name, file] of files) {
    const parsed = parseRowFile(tablePath(slug, name), await readText(file), schema);
    if (!isRegular(name, parsed)) return { ...summary, regular: false };
    const records = parsed.entries.map(({ row }): SqlValue[] => [
      Number(row.id),
      String(row.uid),
      primaryKeyOf(row, schema) ?? null,
      keyOf(row.created_by ?? null, 'string'),
      ...columns.map((column) => keyOf(cellOf(row, column), column.type)),
      JSON.stringify(row),
    ]);
    if (!insertUnique(database, records)) return { ...summary, regular: false };
    summary.count += records.length;
    summary.extras = summary.extras.concat([...parsed.extras]);
    summary.warnings = summary.warnings.concat(parsed.findings);
  }
  return summary;
}

/** False if an id, uid or primary key is taken. */
function insertUnique(database: Database, records: SqlValue[][]) {
  const marks = `(${records[0]?.map(() => '?').join()})`;
  try {
    for (let at = 0; at < records.length; at += ROWS_AT_ONCE) {
      const batch = records.slice(at, at + ROWS_AT_ONCE);
      database.run(`INSERT OR FAIL INTO rows VALUES ${batch.map(() => marks).join()}`, ...batch.flat());
    }
    return true;
  } catch (error) {
    if (codeOf(error)?.startsWith('SQLITE_CONSTRAINT')) return false;
    throw error;
  }
}

const fetchRows = (database: Database, clauses: string, values: SqlValue[]) =>
  database
    .all<{ data: string }>(`SELECT data FROM rows ${clauses}`, ...values)
    .map(({ data }) => JSON.parse(data) as Row);

const COMPARISONS = { gt: '>', gte: '>=', lt: '<', lte: '<=' };
const MOST_KEYS = 1000;

function sqlFor({ field: { id }, op, keys }: Test): string | undefined {
  const list = `(${keys.map(() => '?').join()})`;
  if (op === 'contains' || keys.length > MOST_KEYS) return undefined;
  if (op === 'equals' || op === 'in') return `${id} IN ${list}`;
  if (op === 'not_equals') return `${id} IS NOT NULL AND ${id} NOT IN ${list}`;
  if (op === 'is_empty') return `(${id} IS NULL OR ${id} = '')`;
  return op === 'is_not_empty' ? `${id} != ''` : `${id} ${COMPARISONS[op]} ?`;
}

function selectIndexed(database: Database, schema: Schema, selection: Selection): Selected {
  const { tests, order = [], afterId = 0, offset = 0, limit = Infinity } = selection;
  const known = new Set(['id', 'created_by', ...indexedColumns(schema).map(({ id }) => id)]);
  const narrowing = tests.filter((test) => known.has(test.field.id) && sqlFor(test));
  const where = `WHERE ${narrowing.map(sqlFor).join(' AND ') || 'TRUE'}`;
  const values = narrowing.flatMap(({ keys }) => keys);
  if (
    selection.search ||
    narrowing.length < tests.length ||
    order.some(({ field }) => !known.has(field.id))
  ) {
    return select(fetchRows(database, `${where} ORDER BY id`, values), selection);
  }
  const terms = order.map(
    ({ field, descending }) => `${field.id} ${descending ? 'DESC' : 'ASC'} NULLS LAST, `,
  );
  // The unary plus keeps SQLite from preferring a walk in id order to the index of a condition.
  const paging = `AND ${narrowing.length ? '+' : ''}id > ? ORDER BY ${terms.join('')}id LIMIT ? OFFSET ?`;
  return {
    rows: fetchRows(database, `${where} ${paging}`, [
      ...values,
      afterId,
      Number.isFinite(limit) ? limit : -1,
      offset,
    ]),
    count:
      database.get<{ count: number }>(`SELECT count(*) AS count FROM rows ${where}`, ...values)?.count ?? 0,
  };
}
