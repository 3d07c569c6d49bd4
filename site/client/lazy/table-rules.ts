// The code with which `daybook table query` selects rows, so that a page cannot disagree with it.
import {
  type Order,
  orderOf,
  parseCondition,
  searchOf,
  testsOf,
} from '../../../store/records/tables/conditions.js';
import type { Row } from '../../../store/records/tables/rows.js';
import { select } from '../../../store/records/tables/selection.js';
import type { TableFields } from '../../../store/records/tables/table.js';
import type { TableData } from '../../text/cells.js';

/** What the flags of the command would say. */
export interface Query {
  where: string[];
  search: string;
  order: Order[];
}

export const rowsOf = ({ columns, rows }: TableData) =>
  rows.map((row) => Object.fromEntries(columns.map(({ name }, at) => [name, row[at]])) as Row);

/** It throws where the command would refuse a condition. */
export const selectRows = (table: TableFields, rows: readonly Row[], { where, search, order }: Query) =>
  select(rows, {
    tests: testsOf(table, { conditions: where.map(parseCondition) }),
    search: searchOf(table, search),
    order: orderOf(table, order),
  }).rows;

export { parseCondition };
