import { expect, test } from 'vitest';
import { parseSchema } from '../../../store/records/tables/schema.js';
import { TableService } from '../../../store/records/tables/service.js';
import { createTable } from '../../../store/records/tables/structure.js';
import { meet, team } from './team.js';

const SCHEMA = 'columns: [{ name: title, type: string }]\n';

test('a deleted row that an edit brings back keeps its id, even if its first push fails', async () => {
  const { hook, desk, laptop } = await team();
  const atDesk = new TableService(desk.ledger);
  const atLaptop = new TableService(laptop.ledger);
  await createTable(desk.ledger, 'tasks', parseSchema('schema.yaml', SCHEMA, 1));
  await atDesk.insert('tasks', { title: 'first' });
  await meet(desk, laptop);

  await atDesk.update('tasks', { where: { id: 1 } }, { title: 'edited' });
  await atLaptop.delete('tasks', { where: { id: 1 } });
  await laptop.sync();
  hook('pre-receive', 'exit 1');
  await expect(desk.sync()).rejects.toThrow();
  hook('pre-receive', 'exit 0');
  await atLaptop.insert('tasks', { title: 'second' });
  await meet(laptop, desk);

  expect((await atLaptop.query('tasks')).rows).toMatchObject([
    { id: 1, title: 'edited' },
    { id: 2, title: 'second' },
  ]);
});
