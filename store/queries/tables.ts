import * as z from 'zod';
import type { Json } from '../base/json.js';
import type { Finding } from '../ledger/findings.js';
import type { Ledger } from '../ledger/ledger.js';
import { orderOf, searchOf, testsOf } from '../records/tables/conditions.js';
import { isSlug, SCHEMA_FILE, tablePath } from '../records/tables/layout.js';
import { openTable, openVersion, tableFolders, versionOf } from '../records/tables/open.js';
import { InvalidTableError } from '../records/tables/problems.js';
import { MAX_ID } from '../records/tables/rows.js';
import type { Column } from '../records/tables/schema.js';
import { fieldsOf, namedRow, type Table } from '../records/tables/table.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';

const slug = z.string().describe("The table's slug.");
const at = z
  .string()
  .optional()
  .describe('A commit to read. Without it, edits that are saved but not committed count.');
const selecting = {
  conditions: z
    .array(z.object({ column: z.string(), op: z.string().optional(), value: z.unknown().optional() }))
    .default([])
    .describe(
      'All must hold. `op` is equals (the default), not_equals, gt, gte, lt, lte, contains, in, is_empty or is_not_empty.',
    ),
  search: z
    .string()
    .optional()
    .describe('Words that must all be in the row, in any case. Its id and times are not searched.'),
  order: z
    .array(z.object({ column: z.string(), direction: z.string().optional() }))
    .default([])
    .describe('`direction` is asc (the default) or desc. Ties go by id.'),
};

const commitOf = (ledger: Ledger, revision: string | undefined) =>
  revision === undefined ? undefined : ledger.at(revision);

const selectionOf = (
  table: Table,
  { conditions, search, order }: z.output<z.ZodObject<typeof selecting>>,
) => ({
  tests: testsOf(table, { conditions: conditions.map((each) => ({ ...each, value: each.value as Json })) }),
  search: searchOf(table, search),
  order: orderOf(table, order),
});

export const describeColumn = (column: Column) => ({
  id: column.id,
  name: column.name,
  type: column.type,
  description: column.description ?? null,
  required: column.required,
  default: column.default ?? null,
  enum: column.type === 'enum' ? (column.enum ?? null) : null,
  indexed: column.indexed,
  allow_secrets: column.allow_secrets,
});

export interface TableSummary {
  slug: string;
  name: string;
  description: string | null;
  /** Null, like `column_count`, for a table that has `problems`. */
  row_count: number | null;
  column_count: number | null;
  problems: readonly Finding[];
}

async function summarise(
  ledger: Ledger,
  slug: string,
  revision: string | undefined,
): Promise<TableSummary | undefined> {
  const version = await versionOf(ledger, slug, await commitOf(ledger, revision));
  if (version.files.size === 0) return undefined;
  try {
    const { schema, rowCount } = await openVersion(ledger, slug, version);
    const { name = slug, description = null, columns } = schema;
    return { slug, name, description, row_count: rowCount, column_count: columns.length, problems: [] };
  } catch (error) {
    if (!(error instanceof InvalidTableError)) throw error;
    return {
      slug,
      name: slug,
      description: null,
      row_count: null,
      column_count: null,
      problems: error.problems.slice(0, 10),
    };
  }
}

export const listTables = defineQuery({
  description: 'The tables, by slug, with their sizes. A damaged one is listed with its problems.',
  input: z.object({ at, ...pagingInput }),
  async run(ledger, { at, limit, cursor }) {
    const after = readCursor(cursor, z.string()) ?? '';
    const tables: TableSummary[] = [];
    for (const slug of await tableFolders(ledger, await commitOf(ledger, at))) {
      const summary =
        tables.length <= limit && slug > after && isSlug(slug) && (await summarise(ledger, slug, at));
      if (summary) tables.push(summary);
    }
    const { rows, next_cursor } = pageOf(tables, limit, (table) => table.slug);
    return { tables: rows, next_cursor };
  },
});

export const showTable = defineQuery({
  description: "A table's schema and size. `extras` are the undeclared cells of a lax table.",
  input: z.object({ slug, at }),
  async run(ledger, { slug, at }) {
    const commit = await commitOf(ledger, at);
    const version = await versionOf(ledger, slug, commit);
    const { schema, rowCount, extras, warnings } = await openVersion(ledger, slug, version, commit);
    return {
      slug,
      name: schema.name ?? slug,
      description: schema.description ?? null,
      mode: schema.mode,
      primary_key: schema.primaryKey.map(({ name }) => name),
      columns: schema.columns.map(describeColumn),
      extras,
      access: schema.access,
      row_count: rowCount,
      path: tablePath(slug, SCHEMA_FILE),
      uncommitted: version.uncommitted,
      warnings,
    };
  },
});

export const queryTable = defineQuery({
  description:
    'A page of the rows that match, by column name and in id order by default. `count` is of all that match.',
  input: z.object({
    slug,
    at,
    ...selecting,
    ...pagingInput,
    offset: z.int().min(0).default(0).describe('How many matching rows to skip.'),
    origin: z.boolean().default(false).describe("Whether to add each row's `created_by` and `uid`."),
  }),
  async run(ledger, input) {
    const table = await openTable(ledger, input.slug, await commitOf(ledger, input.at));
    const selection = selectionOf(table, input);
    // In id order the cursor is an id, so that writes between two pages neither skip nor repeat a row.
    const [afterId = 0, offset = input.offset] =
      readCursor(input.cursor, z.tuple([z.int().min(0), z.int().min(0)])) ?? [];
    const { rows, count } = await table.select({ ...selection, afterId, offset, limit: input.limit + 1 });
    const page = pageOf(rows, input.limit, ({ id }) =>
      selection.order.length ? [0, offset + input.limit] : [id, 0],
    );
    const fields = fieldsOf(table, input);
    return {
      rows: page.rows.map((row) => namedRow(row, fields)),
      count,
      next_cursor: page.next_cursor,
      columns: fields.map(({ name, type }) => ({ name, type })),
      warnings: table.warnings,
    };
  },
});

export const exportTable = defineQuery({
  description:
    'All rows that match, as the text of a CSV, JSON or JSON Lines file. The CSV is safe to open in a spreadsheet.',
  input: z.object({ slug, at, ...selecting, format: z.enum(['csv', 'json', 'jsonl']).default('csv') }),
  async run(ledger, input) {
    const { exportRows } = await import('../records/tables/export.js');
    const table = await openTable(ledger, input.slug, await commitOf(ledger, input.at));
    const { rows, count } = await table.select(selectionOf(table, input));
    return {
      format: input.format,
      count,
      text: exportRows(table, rows, input.format),
      warnings: table.warnings,
    };
  },
});

export const tableHistory = defineQuery({
  description: 'Who changed which cell of one row, and when, newest first. It also works for a deleted row.',
  input: z.object({ slug, id: z.int("must be a row's id").min(1).max(MAX_ID), ...pagingInput }),
  async run(ledger, { slug, id, limit, cursor }) {
    const { rowHistory } = await import('../records/tables/history.js');
    const { uid, history } = await rowHistory(ledger, slug, id);
    const after = readCursor(cursor, z.string());
    const { rows, next_cursor } = pageOf(
      history.slice(history.findIndex(({ commit }) => commit === after) + 1),
      limit,
      ({ commit }) => commit,
    );
    return { slug, id, uid, history: rows, next_cursor };
  },
});
