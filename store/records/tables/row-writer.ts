import { DaybookError } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import { plural } from '../../base/text/format.js';
import type { Redactor } from '../../redact/types.js';
import { acceptCells, type Cells, checkComplete, rowMaker, updatedRow, withDefaults } from './cells.js';
import { type Filter, testsOf } from './conditions.js';
import { TableDraft } from './draft.js';
import { describeKey, isRowId, primaryKeyOf, type Row } from './rows.js';
import { SYSTEM_COLUMNS } from './schema.js';
import { keyOf, type Test } from './selection.js';
import { cellOf } from './stored-cell.js';
import { ID_FIELD, type Table } from './table.js';
import { convert, quoteValue } from './values.js';

const refuse = (code: string, message: string, fix: string) =>
  new DaybookError(code, { message, fix: `${fix} Nothing was written.` });

/** One insert, upsert, update or delete, as changes to a draft. */
export class RowWriter {
  readonly draft: TableDraft;
  /** What happened, for the commit. It never holds a cell. */
  subject = '';

  constructor(
    private readonly table: Table,
    private readonly redactor: Redactor,
    private readonly creator: string,
    /** Rows that fail these do not exist for the writer. */
    private readonly visible: Test[],
  ) {
    this.draft = new TableDraft(table);
  }

  async insert(given: JsonObject, id = this.draft.nextRowId) {
    const cells = this.#accept(given);
    checkComplete(this.table, cells);
    const row = rowMaker(this.table.schema, this.creator)(id, cells);
    await this.#checkKeys([row]);
    this.draft.put(row);
    this.subject = `Insert row ${id} into table ${this.table.slug}`;
    return { id, row: this.#named(withDefaults(this.table.schema, cells)) };
  }

  async upsert(given: JsonObject, key: JsonObject) {
    const id = idOf(given.id ?? null);
    const all = { ...key, ...given };
    const tests = this.#testsToUpsert(id, given, key);
    const [found] = tests
      ? (await this.table.select({ tests: [...this.visible, ...tests], limit: 1 })).rows
      : [];
    if (found) {
      const cells = this.#accept(given);
      await this.#change([found], cells);
      return { action: 'update' as const, id: found.id, row: this.#named(cells) };
    }
    const wanted = id ?? idOf(key.id ?? null);
    if (
      wanted &&
      (await this.table.select({ tests: [{ field: ID_FIELD, op: 'equals', keys: [wanted] }] })).count
    ) {
      throw refuse(
        'duplicate-key',
        `Table "${this.table.slug}" has a row ${wanted} that this upsert cannot select.`,
        'Leave the id out.',
      );
    }
    return { action: 'insert' as const, ...(await this.insert(all, wanted)) };
  }

  async update(filter: Filter, given: JsonObject) {
    const system = Object.keys(given).find((name) => SYSTEM_COLUMNS.includes(name));
    if (system)
      throw refuse('system-column', `"${system}" is a system column, which Daybook sets.`, 'Leave it out.');
    const cells = this.#accept(given);
    const rows = await this.#matching(filter);
    await this.#change(rows, cells);
    return { updated_count: rows.length };
  }

  async delete(filter: Filter) {
    const rows = await this.#matching(filter);
    for (const row of rows) this.draft.remove(row);
    this.subject = `Delete ${describeRows(rows)} from table ${this.table.slug}`;
    return { deleted_count: rows.length };
  }

  /** The `row` that a write of these values answers with. */
  echo(given: JsonObject, isNew: boolean) {
    const cells = this.#accept(given);
    return this.#named(isNew ? withDefaults(this.table.schema, cells) : cells);
  }

  #accept = (given: JsonObject) => acceptCells(this.table, given, this.redactor);

  #named(cells: Cells): Cells {
    const nameOf = (key: string) => this.table.schema.columns.find(({ id }) => id === key)?.name ?? key;
    return Object.fromEntries(Object.entries(cells).map(([key, value]) => [nameOf(key), value]));
  }

  async #matching(filter: Filter) {
    return (await this.table.select({ tests: [...this.visible, ...testsOf(this.table, filter)] })).rows;
  }

  #testsToUpsert(id: number | undefined, given: JsonObject, key: JsonObject): Test[] | undefined {
    if (id) return testsOf(this.table, { where: { id } });
    const names = Object.keys(key);
    if (names.length === 0)
      return this.table.schema.primaryKey.length ? this.#keyTests([this.#accept(given)]) : undefined;
    // A lax table learns of an undeclared key with the first row that has it.
    const extras = this.table.schema.mode === 'lax' ? [...this.table.extras, ...names] : [];
    return testsOf({ ...this.table, extras }, { where: key });
  }

  #keyTests(rows: readonly JsonObject[]): Test[] {
    return this.table.schema.primaryKey.map((field) => ({
      field,
      op: 'in',
      keys: [...new Set(rows.flatMap((row) => keyOf(cellOf(row, field), field.type) ?? []))],
    }));
  }

  async #change(rows: Row[], cells: Cells) {
    const { schema, slug } = this.table;
    const changed = rows.map((row) => updatedRow(schema, row, cells)).filter((row, at) => row !== rows[at]);
    const keyCells = schema.primaryKey.filter(({ id }) => id in cells);
    const emptied = keyCells.find(({ id }) => cells[id] === null);
    if (emptied)
      throw refuse(
        'missing-value',
        `Column "${emptied.name}" is in the primary key of table "${slug}".`,
        'Give it a value.',
      );
    if (keyCells.length) await this.#checkKeys(changed);
    for (const row of changed) this.draft.put(row);
    this.subject = `Update ${describeRows(changed)} of table ${slug}`;
  }

  async #checkKeys(rows: Row[]) {
    const { schema, slug } = this.table;
    if (schema.primaryKey.length === 0) return;
    const ids = new Set(rows.map(({ id }) => id));
    const others = (await this.table.select({ tests: this.#keyTests(rows) })).rows.filter(
      ({ id }) => !ids.has(id),
    );
    const taken = new Set<string | undefined>();
    for (const row of [...others, ...rows]) {
      const key = primaryKeyOf(row, schema);
      if (key !== undefined && taken.has(key)) {
        const message = `Two rows of table "${slug}" would have the primary key ${describeKey(row, schema)}.`;
        throw refuse('duplicate-key', message, 'Use another key, or upsert to change the row that has it.');
      }
      taken.add(key);
    }
  }
}

const describeRows = (rows: Row[]) => (rows.length === 1 ? `row ${rows[0]?.id}` : plural(rows.length, 'row'));

function idOf(given: Json): number | undefined {
  if (given === null || given === '') return undefined;
  const id = convert(given, ID_FIELD);
  if (isRowId(id)) return id;
  throw refuse(
    'invalid-value',
    `The id ${quoteValue(given)} is not a whole number from 1 up.`,
    'Correct it, or leave it out to add a row.',
  );
}
