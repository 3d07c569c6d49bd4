import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withIndex } from '../../../store/ledger/indexes.js';
import { World } from '../../support/world.js';

function listing(version = 1) {
  const updates = [];
  const index = {
    name: 'listing',
    version,
    folder: 'notes',
    schema: 'CREATE TABLE files (path TEXT)',
    async update(database, changes) {
      updates.push(changes.map(({ path }) => path));
      for (const { path, after } of changes) {
        database.run('DELETE FROM files WHERE path = ?', path);
        if (after) database.run('INSERT INTO files VALUES (?)', path);
      }
    },
  };
  const read = (ledger) =>
    withIndex(ledger, index, (database) =>
      database.all('SELECT path FROM files ORDER BY 1').map(({ path }) => path),
    );
  return { updates, read };
}

test('an index follows HEAD wherever it moves, by what changed in its folder', async () => {
  const w = new World().init();
  const ledger = await w.open();
  const { updates, read } = listing();
  w.commit({ 'notes/a': 'a' });
  expect(await read(ledger)).toEqual(['notes/a']);
  w.commit({ 'notes/deep/b': 'b' });
  expect(await Promise.all([read(ledger), read(ledger)])).toEqual(Array(2).fill(['notes/a', 'notes/deep/b']));
  w.commit({ elsewhere: 'c' });
  await read(ledger);
  w.git(w.ledger, 'reset', '-q', '--hard', 'HEAD~2');
  expect(await read(ledger)).toEqual(['notes/a']);
  expect(updates).toEqual([['notes/a'], ['notes/deep/b'], ['notes/deep/b']]);
});

test.each([
  ['deleted', (w, file) => fs.rmSync(file)],
  ['not a database', (w, file) => fs.writeFileSync(file, 'rubbish'.repeat(1000))],
  ['cut short', (w, file) => fs.truncateSync(file, 5000)],
  [
    'built from commits that have been pruned',
    (w) => {
      w.git(w.ledger, 'rm', '-q', 'notes/old');
      w.git(w.ledger, 'commit', '-q', '--amend', '--no-edit');
      w.git(w.ledger, 'reflog', 'expire', '--expire=now', '--all');
      w.git(w.ledger, 'gc', '-q', '--prune=now');
    },
  ],
])('an index that is %s is rebuilt', async (_, damage) => {
  const w = new World().init();
  w.commit({ 'notes/a': 'a', 'notes/old': 'old' });
  const first = await w.open();
  await listing().read(first);
  first.close();
  damage(w, join(w.ledger, '.git/daybook/index/listing.db'));
  expect(await listing().read(await w.open())).toEqual(w.git(w.ledger, 'ls-files', 'notes').split('\n'));
});

test('a new version of an index starts afresh', async () => {
  const w = new World().init();
  w.commit({ 'notes/a': 'a' });
  await listing(1).read(await w.open());
  const { updates, read } = listing(2);
  await read(await w.open());
  expect(updates).toEqual([['notes/a']]);
});
