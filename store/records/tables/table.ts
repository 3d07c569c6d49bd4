import { DaybookError } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import { didYouMean } from '../../base/text/suggest.js';
import type { Finding } from '../../ledger/findings.js';
import type { Outline } from './files.js';
import type { Row } from './rows.js';
import type { Field, Selected, Selection } from './selection.js';
import { cellOf } from './stored-cell.js';

/** One valid version of a table, whether its rows are in memory or in the index. */
export interface Table extends Outline {
  rowCount: number;
  nextRowId: number;
  /** The names of a lax table's undeclared cells. */
  extras: string[];
  warnings: Finding[];
  /** Row files that a person left in another form than Daybook's, and the pages that their rows belong on. */
  unsettled: { files: string[]; pages: number[] };
  select(selection: Selection): Promise<Selected>;
  rowsOnPage(page: number): Promise<Row[]>;
}

/** All that conditions, orders and exports need to know of a table. The site's browser code has no more. */
export interface TableFields {
  slug: string;
  schema: { columns: readonly Field[] };
  extras: readonly string[];
}

/** A row as people and workflows see it: by column name, with null for each missing value. */
export type NamedRow = Record<string, Json> & { id: number };

const ownField = (name: string, type: Field['type']): Field => ({ id: name, name, type });

export const ID_FIELD = ownField('id', 'int');
export const CREATOR_FIELD = ownField('created_by', 'string');
const TIME_FIELDS = [ownField('created_at', 'timestamp'), ownField('updated_at', 'timestamp')];
const ORIGIN_FIELDS = [CREATOR_FIELD, ownField('uid', 'string')];

/** Those that people and workflows fill: the columns and the undeclared cells. */
export const filledFieldsOf = ({ schema, extras }: Omit<TableFields, 'slug'>): Field[] => [
  ...schema.columns,
  ...extras.map((name) => ownField(name, 'json')),
];

/** What a row shows, in order. `origin` adds `created_by` and `uid`, unless columns have those names. */
export function fieldsOf({ schema, extras }: Omit<TableFields, 'slug'>, { origin = false } = {}): Field[] {
  const isFree = ({ name }: Field) => !schema.columns.some((column) => column.name === name);
  return [
    ID_FIELD,
    ...filledFieldsOf({ schema, extras }),
    ...TIME_FIELDS,
    ...(origin ? ORIGIN_FIELDS.filter(isFree) : []),
  ];
}

export function namedRow(row: Row, fields: readonly Field[]): NamedRow {
  const named: JsonObject = {};
  for (const field of fields) named[field.name] = cellOf(row, field);
  return named as NamedRow;
}

export function fieldNamed(table: TableFields, name: string): Field {
  const fields = fieldsOf(table, { origin: true });
  const field = fields.find((each) => each.name === name);
  if (field) return field;
  throw unknownColumn(table, name);
}

export function unknownColumn({ slug, schema }: Omit<TableFields, 'extras'>, name: string) {
  const names = schema.columns.map((column) => column.name);
  return new DaybookError('unknown-column', {
    message: `Table "${slug}" has no column "${name}".`,
    fix: `${didYouMean(name, names)}See its columns with \`daybook table show ${slug}\`, or add one with \`daybook table column add\`.`,
    data: { column: name },
  });
}
