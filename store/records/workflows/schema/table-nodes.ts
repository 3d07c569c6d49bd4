import * as z from 'zod';
import { anyValue, choice, count, modes, requiredText, text, valueMap } from './fields.js';
import { nodeOf } from './node-fields.js';

const OPERATORS = 'equals not_equals gt gte lt lte contains in is_empty is_not_empty'.split(' ');

const tableNode = <const Operation extends string, Shape extends z.ZodRawShape>(
  operation: Operation,
  shape: Shape,
) =>
  nodeOf([`datatable_${operation}`, `dataset_${operation}`], {
    table: text("The table's slug, or a name from `data_tables`."),
    dataset: text('The older spelling of `table`.'),
    row_modes: modes('Columns of `row` that are not templates.'),
    condition_modes: modes('Columns of `conditions`, `where` and `key` that are not templates.'),
    ...shape,
  });

const condition = z.object({
  column: requiredText('The column to test.'),
  op: choice(OPERATORS, 'How to test it.').default('equals'),
  value: anyValue.optional(),
});

const filter = {
  where: valueMap('Columns and the values that they must equal. An empty filter matches every row.'),
  conditions: z.array(condition).describe('Tests that must all hold. They replace `where`.').default([]),
};

const key = valueMap('Columns and the values that select the row.');
const row = valueMap('The cells to write, by column.');

const order = z.object({
  column: requiredText('The column to sort by.'),
  direction: choice(['asc', 'desc'], 'Which way.').default('asc'),
});

export const tableNodes = [
  tableNode('get', { key }),
  tableNode('exists', filter),
  tableNode('query', {
    ...filter,
    order_by: z.array(order).default([]),
    limit: count('The most rows to return; 0 means all.').default(0),
    offset: count('How many rows to pass over.').default(0),
  }),
  tableNode('count', filter),
  tableNode('insert', { row }),
  tableNode('upsert', { row, key }),
  tableNode('delete', filter),
] as const;
