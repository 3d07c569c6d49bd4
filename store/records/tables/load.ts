import { MAX_TABLE_ROWS } from '../../base/limits.js';
import { formatCount } from '../../base/text/format.js';
import type { Finding } from '../../ledger/findings.js';
import { type Outline, readText } from './files.js';
import { isRowFile, pageOfFile, pageOfId, tableFolder, tablePath } from './layout.js';
import { InvalidTableError } from './problems.js';
import { describeKey, type DraftRow, parseRowFile, primaryKeyOf, type Row, type RowFile } from './rows.js';
import { derivedUid, type Schema } from './schema.js';
import { select } from './selection.js';
import type { Table } from './table.js';

/** A table with all of its rows in memory. */
export interface LoadedTable extends Table {
  /** In id order. */
  rows: Row[];
  /** The uids that were derived, because a person gave none or copied one. */
  handMade: ReadonlySet<string>;
  placeOf(row: Row): { path: string; line: number } | undefined;
}

/** Parsed files, to be shared between versions of a table that mostly agree. */
export interface RowFileCache {
  earlier?: ReadonlyMap<string, RowFile>;
  used: Map<string, RowFile>;
}

/** All of the schema that the reading of a row depends on. */
export const rowRules = ({ mode, primaryKey, columns, nextColumnId }: Schema) =>
  JSON.stringify([
    [mode, nextColumnId, primaryKey.map(({ id }) => id)],
    columns.map((column) => [
      column.id,
      column.name,
      column.type,
      column.enum,
      column.required,
      column.default,
    ]),
  ]);

/** Whether the file is as Daybook would write it, so that it can be trusted without a look at the others. */
export const isRegular = (name: string, { entries, usesNames, findings }: RowFile) => {
  const page = pageOfFile(name);
  const isAtHome = ({ row }: { row: DraftRow }) => row.uid && row.id && pageOfId(row.id) === page;
  return page !== undefined && !usesNames && !findings.some(isProblem) && entries.every(isAtHome);
};

const isProblem = ({ level }: Finding) => level === 'problem';

interface Placed {
  row: DraftRow;
  file: string;
  line: number;
  text: string;
}

/** Reads every row, and gives those that were added by hand what they lack. Throws for an invalid table. */
export async function loadTable(outline: Outline, cache?: RowFileCache): Promise<LoadedTable> {
  const { slug, schema, files } = outline;
  const placed: Placed[] = [];
  const findings = [...schema.warnings];
  const extras = new Set<string>();
  const unsettled = new Set<string>();
  const rules = derivedUid(rowRules(schema));
  for (const [file, source] of [...files].filter(([name]) => isRowFile(name)).sort(byPage)) {
    const key = `${slug}/${file} ${source.id} ${rules}`;
    const parsed =
      cache?.used.get(key) ??
      cache?.earlier?.get(key) ??
      parseRowFile(tablePath(slug, file), await readText(source), schema);
    cache?.used.set(key, parsed);
    for (const entry of parsed.entries) placed.push({ ...entry, file });
    for (const finding of parsed.findings) findings.push(finding);
    for (const name of parsed.extras) extras.add(name);
    if (!isRegular(file, parsed)) unsettled.add(file);
  }

  const nextRowId = giveIds(placed, outline.counters.next_row_id);
  placed.sort((a, b) => Number(a.row.id) - Number(b.row.id));
  const handMade = giveUids(placed, unsettled);
  const problems = [...findings.filter(isProblem), ...duplicates(placed, outline)];
  if (placed.length > MAX_TABLE_ROWS) {
    const message = `a table is limited to ${formatCount(MAX_TABLE_ROWS)} rows`;
    problems.push({
      level: 'problem',
      path: tableFolder(slug),
      message,
      fix: 'Move some rows to another table.',
    });
  }
  if (problems.length) throw new InvalidTableError(problems);

  const rows = placed.map(({ row }) => row as Row);
  const unsettledPages = placed
    .filter(({ file }) => unsettled.has(file))
    .map(({ row }) => pageOfId(Number(row.id)));
  let pages: Map<number, Row[]> | undefined;
  return {
    ...outline,
    rows,
    handMade,
    nextRowId,
    rowCount: rows.length,
    extras: [...extras].sort(),
    warnings: findings,
    unsettled: { files: [...unsettled], pages: [...new Set(unsettledPages)] },
    select: (selection) => Promise.resolve(select(rows, selection)),
    rowsOnPage: (page) => Promise.resolve((pages ??= groupByPage(rows)).get(page) ?? []),
    placeOf(row) {
      const found = placed.find((each) => each.row === row);
      return found && { path: tablePath(slug, found.file), line: found.line };
    },
  };
}

function byPage([a]: [string, unknown], [b]: [string, unknown]) {
  const first = a.replace(/\.jsonl$/, '');
  const second = b.replace(/\.jsonl$/, '');
  return first < second ? -1 : 1;
}

export function groupByPage<Item extends { id: number }>(rows: Iterable<Item>) {
  const pages = new Map<number, Item[]>();
  for (const row of rows) {
    const page = pages.get(pageOfId(row.id));
    if (page) page.push(row);
    else pages.set(pageOfId(row.id), [row]);
  }
  return pages;
}

function giveIds(placed: Placed[], counter: number) {
  let next = placed.reduce((most, { row }) => Math.max(most, (row.id ?? 0) + 1), counter);
  for (const each of placed) if (!each.row.id) each.row = { id: next++, ...each.row };
  return next;
}

// A copied line brings its original's uid along, which the lower id keeps.
function giveUids(placed: Placed[], unsettled: Set<string>) {
  const taken = new Set<string>();
  const handMade = new Set<string>();
  const lacking = placed.filter(({ row: { uid } }) => !uid || taken.has(uid) || !taken.add(uid));
  const lastFor = new Map<string, string>();
  for (const each of lacking) {
    let uid = derivedUid(lastFor.get(each.text) ?? each.text);
    while (taken.has(uid)) uid = derivedUid(uid);
    lastFor.set(each.text, uid);
    taken.add(uid);
    handMade.add(uid);
    const { _aliases, ...copy } = each.row;
    each.row = { ...copy, uid };
    unsettled.add(each.file);
  }
  return handMade;
}

function* duplicates(placed: Placed[], { slug, schema }: Outline): Generator<Finding> {
  const byKey = new Map<string, Placed>();
  const clash = (each: Placed, first: Placed, what: string, fix: string): Finding => {
    const message = `${what} is also on line ${first.line}${first.file === each.file ? '' : ` of ${first.file}`}`;
    return { level: 'problem', path: tablePath(slug, each.file), line: each.line, message, fix };
  };
  let previous: Placed | undefined;
  for (const each of placed) {
    const key = primaryKeyOf(each.row, schema);
    const holder = key === undefined ? undefined : byKey.get(key);
    if (previous && previous.row.id === each.row.id) {
      yield clash(
        each,
        previous,
        `the id ${each.row.id}`,
        'Remove the id from the new row: it then gets the next one.',
      );
    } else if (holder) {
      yield clash(
        each,
        holder,
        `the primary key ${describeKey(each.row, schema)}`,
        'Change or remove one of the two rows.',
      );
    } else if (key !== undefined) byKey.set(key, each);
    previous = each;
  }
}
