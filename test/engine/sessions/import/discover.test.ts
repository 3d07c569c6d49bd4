import fs from 'node:fs';
import { join, relative } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FileFinder } from '../../../../engine/sessions/import/discover.js';
import { World, writeFile } from '../../../support/world.js';

const NOBODY = 65534;

function folderWith(...names) {
  const w = new World();
  fs.chmodSync(w.dir, 0o755);
  const root = w.path('[in]*');
  for (const name of names) writeFile(join(root, name), '');
  return root;
}

async function find(root) {
  const finder = new FileFinder();
  await finder.add(root, true);
  return {
    files: finder.files.map(({ path }) => relative(root, path)),
    unreadable: finder.unreadable.map(({ path, reason }) => [relative(root, path), reason]),
  };
}

test('files of any name are found in order, but none in .git or node_modules', async () => {
  const wanted = ['\nfirst', '.hidden/a', 'a/z', 'a\nb/c', 'a.git/b', 'a.jsonl', 'a\\b/c', 'é/{x,y}'];
  const root = folderWith(...wanted, '.git/a', 'a/node_modules/b/c', 'a\nb/.git/d');
  expect(await find(root)).toEqual({ files: wanted, unreadable: [] });
});

test('a file is found once, by the first way to it, whatever links there are', async () => {
  const root = folderWith('m/one', '../outside/two');
  const links = { a: 'm', 'm/up': '..', n: '../outside', o: 'm/one', p: 'nowhere' };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, join(root, name));
  expect(await find(root)).toEqual({ files: ['a/one', 'n/two'], unreadable: [] });
});

test('an unreadable folder is reported, and the rest is found', async () => {
  const root = folderWith('a/one', 'b/two', 'c/three');
  fs.chmodSync(join(root, 'b'), 0);
  onTestFinished(() => fs.chmodSync(join(root, 'b'), 0o755));
  // Root may read everything, and must load the library while it still can.
  await find(root);
  const self = process.geteuid();
  process.seteuid(self || NOBODY);
  const found = await Promise.all([root, join(root, 'b')].map(find)).finally(() => process.seteuid(self));
  expect(found).toEqual([
    { files: ['a/one', 'c/three'], unreadable: [['b', 'it may not be read']] },
    { files: [], unreadable: [['', 'it may not be read']] },
  ]);
});
