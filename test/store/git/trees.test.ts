import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CatFile } from '../../../store/git/objects.js';
import { diffEntries, folderEntry, readTree } from '../../../store/git/trees.js';
import { World } from '../../support/world.js';

// A dash and a dot sort before a slash, and a zero after it.
const NAMES = ['a', 'a-b', 'a.b', 'a0', 'a b', 'b', 'é', '合', '😀', '\uFF5E'];
const FILLER = Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`a${'-.1'[at % 3]}${at}`, 'one']));
const listing = fc.dictionary(fc.constantFrom(...NAMES), fc.constantFrom('one', 'two', 'folder'));

test('names are found in a tree, and two trees compared, as git does it', async () => {
  const w = new World().init();
  const objects = new CatFile(w.ledger);
  w.onClose(() => objects.close());
  const git = (input, ...args) => w.exec('git', args, { cwd: w.ledger, input }).stdout;
  const [one, two] = ['one', 'two'].map(
    (text) => `100644 blob ${git(text, 'hash-object', '-w', '--stdin').trim()}`,
  );
  const kinds = { one, two, folder: `040000 tree ${git(`${one}\tinside\n`, 'mktree').trim()}` };
  const treeOf = (entries) =>
    git(
      Object.entries({ ...FILLER, ...entries })
        .map(([name, kind]) => `${kinds[kind]}\t${name}\0`)
        .join(''),
      'mktree',
      '-z',
    ).trim();

  const property = fc.asyncProperty(listing, listing, async (before, after) => {
    const [was, now] = [treeOf(before), treeOf(after)];
    const tree = await readTree(objects, now);
    expect(NAMES.map((name) => tree.find(name)?.id)).toEqual(
      NAMES.map((name) => kinds[after[name]]?.slice(-40)),
    );
    const changes = await diffEntries(objects, '', folderEntry(was), folderEntry(now));
    const byGit = git('', 'diff-tree', '-r', '-z', '--name-only', was, now).split('\0').filter(Boolean);
    expect(changes.map(({ path }) => path).sort()).toEqual(byGit.sort());
  });
  await fc.assert(property, { numRuns: 60 });
});
