import { MAX_TABLE_ROWS } from '../../../base/limits.js';
import { plural } from '../../../base/text/format.js';
import type { Ledger } from '../../../ledger/ledger.js';
import { transact } from '../../../ledger/transaction.js';
import type { Redactor } from '../../../redact/types.js';
import { checkExtra, checkExtraCount } from '../cells.js';
import { TableDraft, tooManyRows } from '../draft.js';
import { checkSlug } from '../layout.js';
import { filesToWrite, openToWrite } from '../open.js';
import { personOf } from '../service.js';
import { newTable } from '../structure.js';
import type { Table } from '../table.js';
import { isUndeclared, refuseUndeclared, schemaFor, targetsOf } from './columns.js';
import { notesOn } from './notes.js';
import { withoutOddRows } from './odd-rows.js';
import { readSheet } from './read.js';
import { placeRows, readRows, type RowOptions } from './rows.js';
import type { Sheet } from './sheet.js';

export interface ImportOptions extends RowOptions {
  /** Whether columns that a strict table lacks are left out. */
  ignoreUnknown?: boolean;
  dryRun?: boolean;
}

/** Adds all of a file's rows to a table in one commit, or none. It creates the table if there is none. */
export async function importRows(ledger: Ledger, slug: string, bytes: Buffer, options: ImportOptions = {}) {
  checkSlug(slug);
  const creator = await personOf(ledger);
  return transact(ledger, async (transaction) => {
    const { base, redactor } = transaction;
    const table = (await filesToWrite(ledger, slug, base)).size
      ? await openToWrite(ledger, slug, base)
      : undefined;
    const { draft, rows, notes } = await readForTable(slug, table, bytes, redactor, options);
    // Emptying the list lets its memory go before the pages are written.
    const counts = await placeRows(draft, rows.splice(0), creator, options);
    if (options.dryRun) await draft.edits();
    else if (draft.changesRows || !table) await draft.writeTo(transaction);
    transaction.describe(`Import ${plural(counts.inserted + counts.updated, 'row')} into table ${slug}`);
    return {
      slug,
      created: !table,
      imported: counts.inserted + counts.updated,
      ...counts,
      columns: draft.schema.columns,
      notes,
    };
  });
}

async function readForTable(
  slug: string,
  table: Table | undefined,
  bytes: Buffer,
  redactor: Redactor,
  options: ImportOptions,
) {
  const known = table?.schema.columns.map(({ name }) => name) ?? [];
  const read = withoutNulls(await readSheet(bytes, known, options), options.null ?? []);
  const sheet = withoutOddRows(read, { mayHoldUnits: !table });
  if (sheet.rows.length > MAX_TABLE_ROWS) throw tooManyRows(slug);
  const found = targetsOf(sheet, table?.schema);
  const draft = table ? new TableDraft(table) : await newTable(slug, schemaFor(found), redactor);
  const { schema } = draft;
  const declared = found.map((target) => ({
    ...target,
    column: schema.columns.find(({ name }) => name === target.name),
  }));
  const unknown = declared.filter(isUndeclared);
  const left = schema.mode === 'strict' || options.ignoreUnknown ? unknown : [];
  if (left[0] && !options.ignoreUnknown) refuseUndeclared(slug, schema, left[0]);
  const targets = declared.filter((target) => !left.includes(target));
  checkExtraCount(
    draft.table,
    targets.filter(isUndeclared).map(({ name }) => checkExtra(draft.table, name, redactor)),
  );

  const notes = [...sheet.notes, ...(table ? [] : notesOn(sheet, found))].map((note) => redactor.text(note));
  return { draft, rows: readRows(sheet, targets, redactor, options), notes };
}

function withoutNulls(sheet: Sheet, spellings: readonly string[]): Sheet {
  if (spellings.length === 0) return sheet;
  const rows = sheet.rows.map(({ number, cells }) => ({
    number,
    cells: cells.map((cell) => (typeof cell === 'string' && spellings.includes(cell) ? null : cell)),
  }));
  return { ...sheet, rows };
}
