import { posix } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { commitsChanging } from '../../git/log.js';
import { Snapshot } from '../../git/snapshot.js';
import type { Ledger } from '../../ledger/ledger.js';
import { RUN_TRAILER } from '../../ledger/transaction.js';
import { committedFiles, readOutline } from './files.js';
import { pageFile, pageOfId, tablePath } from './layout.js';
import { unknownTable, versionOf } from './open.js';
import { RowFinder } from './row-finder.js';
import { cellKeys, type DraftRow, isExtraKey } from './rows.js';
import type { Column } from './schema.js';
import { storedCell } from './stored-cell.js';
import { sameValue } from './values.js';

export interface RowEvent {
  commit: string;
  at: string;
  author: string;
  email: string;
  /** The run that made the write, if one did. */
  run: string | null;
  action: 'insert' | 'update' | 'delete';
  /** By each column's name today, or the last that a dropped one had. */
  changes: { column: string; from: Json; to: Json }[];
}

const RUN = new RegExp(`^${RUN_TRAILER}: *(\\S+)`, 'm');

/** What happened to a row, newest first. The row may have been deleted, and its table be damaged. */
export async function rowHistory(ledger: Ledger, slug: string, id: number) {
  const head = await ledger.head();
  if ((await versionOf(ledger, slug)).files.size === 0) throw await unknownTable(ledger, slug);
  const pages = tablePath(slug, pageFile(pageOfId(id)).replace(/jsonl$/, '*jsonl'));
  const log = head.commit
    ? await commitsChanging(ledger, head.commit, posix.dirname(pages), posix.basename(pages))
    : [];
  const finder = new RowFinder(slug);
  const today = await columnsAt(head, slug);
  const history: RowEvent[] = [];
  let uid: string | undefined;
  for (const { id: commit, parents: parentIds, seconds, author, email, message } of log) {
    const [snapshot, ...parents] = await Promise.all(
      [commit, ...(parentIds.length ? parentIds : [''])].map(
        async (name) => (await Snapshot.at(ledger.objects, name)) ?? Snapshot.empty(ledger.objects),
      ),
    );
    // An id that has been another row's, as in an earlier table of this name, is not this row.
    const rowIn = async (version = head) => {
      const row = await finder.withId(version, id);
      uid ??= row?.uid;
      return !row?.uid || row.uid === uid ? row : undefined;
    };
    const after = await rowIn(snapshot);
    const befores = await Promise.all(parents.map(rowIn));
    if (befores.some((before) => JSON.stringify(before) === JSON.stringify(after))) continue;
    const [before] = befores;
    const columns = [
      ...today,
      ...(await columnsAt(snapshot ?? head, slug)),
      ...(await columnsAt(parents[0] ?? head, slug)),
    ];
    const changes = changesBetween(before ?? {}, after ?? {}, columns);
    if (before && after && changes.length === 0) continue;
    const action = after ? (before ? 'update' : 'insert') : 'delete';
    const at = timeOfWrite(before, after) ?? new Date(seconds * 1000).toISOString().replace('.000', '');
    history.push({ commit, at, author, email, run: RUN.exec(message)?.[1] ?? null, action, changes });
  }
  if (history.length) return { uid: uid ?? null, history };
  throw new DaybookError('unknown-row', {
    message: `No commit of table "${slug}" has a row with the id ${id}.`,
    fix: `See the ids with \`daybook table query ${slug}\`. A row that was added by hand has a history once its id is committed.`,
  });
}

const columnsAt = async (snapshot: Snapshot, slug: string): Promise<Column[]> =>
  readOutline(slug, await committedFiles(snapshot, slug)).then(
    ({ schema }) => schema.columns,
    () => [],
  );

const timeOfWrite = (before?: DraftRow, after?: DraftRow) =>
  after?.updated_at === before?.updated_at ? undefined : after?.updated_at;

function changesBetween(before: DraftRow, after: DraftRow, columns: Column[]): RowEvent['changes'] {
  const idOf = (key: string) =>
    (isExtraKey(key) ? columns.find(({ name }) => name === key)?.id : undefined) ?? key;
  const valueIn = (row: DraftRow, id: string) =>
    storedCell(row, cellKeys(row).find((key) => idOf(key) === id) ?? id) ?? null;
  return [...new Set([...cellKeys(before), ...cellKeys(after)].map(idOf))]
    .map((id) => ({
      column: columns.find((column) => column.id === id)?.name ?? id,
      from: valueIn(before, id),
      to: valueIn(after, id),
    }))
    .filter(({ from, to }) => !sameValue(from, to));
}
