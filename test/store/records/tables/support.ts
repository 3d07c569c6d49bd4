import { createLedger } from '../../../../store/records/create.js';
import { parseSchemaFile } from '../../../../store/records/tables/schema.js';
import { TableService } from '../../../../store/records/tables/service.js';
import { createTable } from '../../../../store/records/tables/structure.js';
import { World } from '../../../support/world.js';

export const PARTS = `# What is in stock.
columns:
  - { name: sku, type: string, required: true }
  - name: qty # on the shelf
    type: int
    indexed: true
  - { name: bin, type: string, default: unsorted }
`;

export const aToken = () => ['ghp', 'Zx8kQ2mN4vB7cR1tY6uP9wL3sD5fG0hJ2aKe'].join('_');

export const create = (ledger, slug, schema) =>
  createTable(ledger, slug, parseSchemaFile('schema.yaml', schema));

/** A ledger, with the table `parts` unless `schema` is null. */
export async function withTable(schema = PARTS) {
  const w = new World();
  (await createLedger(w.ledger, { empty: true })).close();
  const ledger = await w.open();
  if (schema) await create(ledger, 'parts', schema);
  return { w, ledger, tables: new TableService(ledger) };
}

/** The rows without their times. */
export async function rowsOf(ledger, slug = 'parts', query = {}) {
  const { rows } = await new TableService(ledger).query(slug, query);
  return rows.map(({ created_at, updated_at, ...cells }) => cells);
}
