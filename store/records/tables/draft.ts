import { DaybookError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { MAX_TABLE_ROWS } from '../../base/limits.js';
import { formatCount } from '../../base/text/format.js';
import { partsOf } from '../../ledger/parts.js';
import type { Transaction } from '../../ledger/transaction.js';
import { COUNTERS_FILE, pageFile, pageOfFile, SCHEMA_FILE, tablePath } from './layout.js';
import { groupByPage } from './load.js';
import { faultOfSize, type Row } from './rows.js';
import { rewriteSchema } from './schema-text.js';
import { parseSchema, type Schema } from './schema.js';
import type { Table } from './table.js';

/** New contents by path in the ledger; null removes a file. */
export type TableEdits = Map<`tables/${string}`, string | Buffer | null>;

export function tooManyRows(slug: string) {
  return new DaybookError('table-too-large', {
    message: `Table "${slug}" would pass the limit of ${formatCount(MAX_TABLE_ROWS)} rows.`,
    fix: 'Delete rows, or spread them over several tables. Nothing was written.',
  });
}

/** Changes to one table, which become edits of as few files as possible. */
export class TableDraft {
  schema: Schema;
  nextRowId: number;
  readonly #changes = new Map<number, { id: number; row: Row | null }>();

  constructor(readonly table: Table) {
    this.schema = table.schema;
    this.nextRowId = table.nextRowId;
  }

  get changesRows() {
    return this.#changes.size > 0;
  }

  put(row: Row) {
    this.#changes.set(row.id, { id: row.id, row });
    this.nextRowId = Math.max(this.nextRowId, row.id + 1);
  }

  remove({ id }: Row) {
    this.#changes.set(id, { id, row: null });
  }

  /** Replaces the schema, keeping the comments of `text`. Throws if the new one is invalid. */
  declare(definition: JsonObject, text = this.schema.text) {
    const path = tablePath(this.table.slug, SCHEMA_FILE);
    this.schema = parseSchema(path, rewriteSchema(text, definition), this.schema.nextColumnId);
  }

  /** Besides the changes, these store the ids that rows and columns added by hand have been shown with. */
  async edits(): Promise<TableEdits> {
    const { slug, files, counters } = this.table;
    if (this.schema.columns.some(({ handMade }) => handMade)) this.declare(this.schema.declared);
    const edits = await this.#rowEdits();
    if (this.schema.text !== this.table.schema.text || !files.has(SCHEMA_FILE)) {
      edits.set(tablePath(slug, SCHEMA_FILE), this.schema.text);
    }
    const next = { ...counters, next_row_id: this.nextRowId, next_column_id: this.schema.nextColumnId };
    return edits.set(tablePath(slug, COUNTERS_FILE), `${JSON.stringify(next, null, 2)}\n`);
  }

  async writeTo(transaction: Transaction) {
    for (const [path, content] of await this.edits()) {
      if (content === null) transaction.remove(path);
      else transaction.writeVerbatim(path, content);
    }
  }

  async #rowEdits(): Promise<TableEdits> {
    const { slug, files, unsettled } = this.table;
    const changed = groupByPage(this.#changes.values());
    const pages = new Set([
      ...changed.keys(),
      ...unsettled.pages,
      ...unsettled.files.flatMap((file) => pageOfFile(file) ?? []),
    ]);
    const replaced = [
      ...unsettled.files,
      ...[...files.keys()].filter((file) => pages.has(pageOfFile(file) ?? -1)),
    ];
    const edits: TableEdits = new Map(replaced.map((file) => [tablePath(slug, file), null]));
    let growth = 0;
    for (const page of pages) {
      const rows = new Map((await this.table.rowsOnPage(page)).map((row) => [row.id, row]));
      growth -= rows.size;
      for (const { id, row } of changed.get(page) ?? []) {
        if (row) rows.set(id, row);
        else rows.delete(id);
      }
      growth += rows.size;
      const lines = [...rows.values()].sort((a, b) => a.id - b.id).map((row) => lineOf(slug, row));
      for (const part of partsOf(pageFile(page), lines))
        edits.set(tablePath(slug, part.path), `${part.lines.join('\n')}\n`);
    }
    if (this.table.rowCount + growth > MAX_TABLE_ROWS) throw tooManyRows(slug);
    return edits;
  }
}

// Cells are checked for credentials as they come in, and are never altered.
function lineOf(slug: string, row: Row) {
  const line = JSON.stringify(row);
  const fault = faultOfSize(line);
  if (!fault) return line;
  throw new DaybookError('row-too-large', {
    message: `Row ${row.id} of table "${slug}" would be too large: ${fault}.`,
    fix: 'Keep large content in a file, and its path in the cell. Nothing was written.',
    data: { id: row.id },
  });
}
