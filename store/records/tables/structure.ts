// Creating and dropping tables, and changing their columns.
import { DaybookError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { parseExactly } from '../../base/text/exact-json.js';
import { dropIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import type { Redactor } from '../../redact/types.js';
import { CREDENTIAL_FIX, credentialIn } from './credentials.js';
import { TableDraft } from './draft.js';
import { committedFiles } from './files.js';
import { checkSlug, tableFolder } from './layout.js';
import { loadTable } from './load.js';
import { filesToWrite, openTable, openToWrite, unknownTable, versionOf } from './open.js';
import { InvalidTableError } from './problems.js';
import { indexName } from './row-index.js';
import { isExtraKey, type Row, withoutCell } from './rows.js';
import { rewriteSchema } from './schema-text.js';
import { type Column, newUid, parseSchema, type Schema, SYSTEM_COLUMNS } from './schema.js';
import { unknownColumn } from './table.js';
import { COLUMN_TYPES, convert, mismatch } from './values.js';

const refuse = (code: string, message: string, fix: string) => new DaybookError(code, { message, fix });

/** A draft of a table that does not exist yet. Its columns get uids of their own, also when copied. */
export async function newTable(slug: string, given: Schema, redactor: Redactor): Promise<TableDraft> {
  checkSlug(slug);
  const columns = given.columns.map(({ declared }) => ({ ...declared, uid: newUid(), _aliases: undefined }));
  const schema = parseSchema(slug, rewriteSchema(given.text, { ...given.declared, columns }), 1);
  checkForCredentials(schema, redactor);
  return new TableDraft(
    await loadTable({ slug, schema, files: new Map(), counters: { next_row_id: 1, next_column_id: 1 } }),
  );
}

export function createTable(ledger: Ledger, slug: string, schema: Schema) {
  return transact(ledger, async (transaction) => {
    const draft = await newTable(slug, schema, transaction.redactor);
    if (
      (await committedFiles(transaction.base, slug)).size ||
      (await filesToWrite(ledger, slug, transaction.base)).size
    ) {
      throw refuse(
        'table-exists',
        `There is a table "${slug}" already.`,
        'Choose another name, or change it with `daybook table column`.',
      );
    }
    await draft.writeTo(transaction);
    transaction.describe(`Create table ${slug}`);
    return draft.schema;
  });
}

/** A damaged table can be dropped too, once its files are committed. */
export async function dropTable(ledger: Ledger, slug: string) {
  await transact(ledger, async (transaction) => {
    if ((await filesToWrite(ledger, slug, transaction.base)).size === 0)
      throw await unknownTable(ledger, slug);
    transaction.remove(tableFolder(slug));
    transaction.describe(`Drop table ${slug}`);
  });
  if ((await versionOf(ledger, slug)).files.size === 0) await dropIndex(ledger, indexName(slug));
}

function alter<T>(
  ledger: Ledger,
  slug: string,
  subject: string,
  change: (draft: TableDraft) => T | Promise<T>,
) {
  return transact(ledger, async (transaction) => {
    const draft = new TableDraft(await openToWrite(ledger, slug, transaction.base));
    const before = draft.schema;
    const result = await change(draft);
    checkForCredentials(draft.schema, transaction.redactor, before);
    await draft.writeTo(transaction);
    transaction.describe(`${subject} table ${slug}`);
    return result;
  });
}

/** Rows from before show the column's default. A lax table's undeclared cells of that name become its cells. */
export function addColumn(ledger: Ledger, slug: string, definition: JsonObject & { name: string }) {
  return alter(ledger, slug, `Add column ${definition.name} to`, async (draft) => {
    const { schema, table } = draft;
    const id = `c${schema.nextColumnId}`;
    const { type, default: given } = definition;
    const fallback =
      typeof given !== 'string'
        ? given
        : type === 'json'
          ? parseExactly(given)
          : convert(given, { type: COLUMN_TYPES.find((each) => each === type) ?? 'string' });
    redeclare(draft, [
      ...schema.columns.map(({ declared }) => declared),
      { id, ...definition, default: fallback ?? given, uid: newUid() },
    ]);
    const column = columnNamed(draft, definition.name);
    const isNeeded = column.required && column.default === undefined;
    for (const row of isNeeded || mayHaveCells(draft, column.name) ? await allRows(draft) : []) {
      const adopted = adopt(row, column);
      if (adopted !== row) draft.put(adopted);
      else if (isNeeded) {
        throw refuse(
          'missing-value',
          `Column "${column.name}" is required, and row ${row.id} of table "${table.slug}" has no value for it.`,
          'Give the column a default, which such rows will show.',
        );
      }
    }
    return column;
  });
}

/** Changes the schema alone, since rows name their cells by id. */
export function renameColumn(ledger: Ledger, slug: string, from: string, to: string) {
  return alter(ledger, slug, `Rename column ${from} to ${to} in`, async (draft) => {
    const { schema } = draft;
    const column = columnNamed(draft, from);
    if (mayHaveCells(draft, to) && (await allRows(draft)).some((row) => Object.hasOwn(row, to))) {
      throw refuse(
        'invalid-column',
        `Rows of table "${slug}" hold undeclared cells named "${to}".`,
        'Choose another name.',
      );
    }
    const key = schema.primaryKey.includes(column)
      ? { primary_key: schema.primaryKey.map((each) => (each === column ? to : each.name)) }
      : {};
    if (column.handMade) draft.declare(schema.declared);
    redeclare(
      draft,
      schema.columns.map((each) => (each === column ? { ...each.declared, name: to } : each.declared)),
      key,
    );
    return columnNamed(draft, to);
  });
}

export function dropColumn(ledger: Ledger, slug: string, name: string) {
  return alter(ledger, slug, `Drop column ${name} from`, async (draft) => {
    const { schema } = draft;
    const column = columnToDrop(draft, name);
    redeclare(
      draft,
      schema.columns.filter((each) => each !== column).map(({ declared }) => declared),
    );
    for (const row of await allRows(draft)) if (column.id in row) draft.put(withoutCell(row, column.id));
    return column;
  });
}

/** How many cells `dropColumn` would remove. */
export async function valuesToDrop(ledger: Ledger, slug: string, name: string) {
  const table = await openTable(ledger, slug);
  const field = columnToDrop(new TableDraft(table), name);
  return (await table.select({ tests: [{ field, op: 'is_not_empty', keys: [] }], limit: 0 })).count;
}

function columnToDrop(draft: TableDraft, name: string) {
  const column = columnNamed(draft, name);
  if (!draft.schema.primaryKey.includes(column)) return column;
  const { slug } = draft.table;
  throw refuse(
    'invalid-column',
    `Column "${name}" is in the primary key of table "${slug}".`,
    `Take it out of primary_key in tables/${slug}/schema.yaml first.`,
  );
}

const allRows = async ({ table }: TableDraft) => (await table.select({ tests: [] })).rows;

const mayHaveCells = ({ table }: TableDraft, name: string) =>
  isExtraKey(name) && (table.extras.includes(name) || table.warnings.length > 0);

function adopt(row: Row, column: Column): Row {
  if (!isExtraKey(column.name) || !Object.hasOwn(row, column.name)) return row;
  const given = row[column.name] ?? null;
  const value = convert(given, column);
  if (value !== undefined) return { ...withoutCell(row, column.name), [column.id]: value };
  throw refuse(
    'invalid-value',
    `Row ${row.id} has an undeclared cell "${column.name}" already: ${mismatch(given, column)}.`,
    'Correct that row, or choose another type.',
  );
}

function columnNamed({ schema, table }: TableDraft, name: string): Column {
  const column = schema.columns.find((each) => each.name === name);
  if (column) return column;
  if (!SYSTEM_COLUMNS.includes(name)) throw unknownColumn(table, name);
  throw refuse(
    'system-column',
    `"${name}" is a system column, which cannot be renamed or dropped.`,
    'Choose one of the declared columns.',
  );
}

// The lines of a schema that was never stored would only mislead.
function redeclare(draft: TableDraft, columns: JsonObject[], more: JsonObject = {}) {
  try {
    draft.declare({ ...draft.schema.declared, ...more, columns });
  } catch (error) {
    if (!(error instanceof InvalidTableError)) throw error;
    const reasons = error.problems.map(({ message }) => message.replace(/^columns\.\d+\./, ''));
    throw refuse(
      'invalid-column',
      `Table "${draft.table.slug}": ${reasons.join('; ')}.`,
      'Correct that, then try again. Nothing was written.',
    );
  }
}

function checkForCredentials(schema: Schema, redactor: Redactor, before?: Schema) {
  const isNew = (column: Column) =>
    !before?.columns.some(({ uid, name }) => uid === column.uid && name === column.name);
  const values = schema.columns
    .filter((column) => isNew(column) && !column.allow_secrets)
    .flatMap((column) => [column.name, column.description, column.default, ...(column.enum ?? [])]);
  const rule = [...(before ? [] : [schema.name, schema.description]), ...values]
    .map((value) => credentialIn(value ?? null, redactor))
    .find(Boolean);
  if (rule)
    throw refuse(
      'credential-in-cell',
      `The schema holds what looks like a credential (${rule}).`,
      CREDENTIAL_FIX,
    );
}
