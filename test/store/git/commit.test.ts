import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeCommits } from '../../../store/git/commit.js';
import { readGitConfig } from '../../../store/git/config.js';
import { CatFile } from '../../../store/git/objects.js';
import { Snapshot } from '../../../store/git/snapshot.js';
import { World } from '../../support/world.js';

async function repository(format) {
  const w = new World();
  w.git(w.dir, 'init', '-q', '--bare', `--object-format=${format}`, w.ledger);
  const objects = new CatFile(w.ledger);
  w.onClose(() => objects.close());
  const config = await readGitConfig(w.ledger);
  const write = async (parent, ...commits) =>
    writeCommits(
      w.ledger,
      config,
      parent ? await Snapshot.at(objects, parent) : Snapshot.empty(objects),
      commits.map((edits) => ({ edits: new Map(edits), message: 'Café\n' })),
    );
  const git = (input, ...args) => w.exec('git', args, { cwd: w.ledger, input }).stdout.trim();
  return { write, git, objects };
}

// A dash and a dot sort before a slash, and a zero after it.
const path = fc.array(fc.constantFrom('a', 'a-b', 'a.b', 'a0', '😀', '\uFF5E'), {
  minLength: 1,
  maxLength: 3,
});
const edit = fc.tuple(
  path.map((names) => names.join('/')),
  fc.constantFrom('one', '', null, null, 'a stored folder'),
);
const commit = fc.uniqueArray(edit, { selector: ([path]) => path, maxLength: 12 });

test.each(['sha1', 'sha256'])('edits make the same %s trees as in git fast-import', async (format) => {
  const { write, git, objects } = await repository(format);
  const first = await write(undefined, [
    ['a/a', 'stored'],
    ['a/a0/a', 'stored'],
    ['a0', 'stored'],
  ]);
  const folder = await (await Snapshot.at(objects, first)).entry('a');
  const resolved = (edits) => edits.map(([path, edit]) => [path, edit === 'a stored folder' ? folder : edit]);
  const commandOf = ([path, edit]) => {
    if (edit === null) return `D ${path}\n`;
    return edit === folder
      ? `M 040000 ${folder.id} ${path}\n`
      : `M 100644 inline ${path}\ndata ${edit.length}\n${edit}\n`;
  };
  const treesOf = (tip) => git('', 'log', '--format=%T', tip);

  const property = fc.asyncProperty(
    fc.array(commit.map(resolved), { minLength: 1, maxLength: 4 }),
    async (commits) => {
      const tip = await write(first, ...commits);
      const script = commits.map(
        (edits) =>
          `commit refs/heads/peer\ncommitter A <a@b> 0 +0000\ndata 0\n${edits.map(commandOf).join('')}\n`,
      );
      git(`reset refs/heads/peer\nfrom ${first}\n${script.join('')}`, 'fast-import', '--quiet', '--force');
      expect(treesOf(tip)).toBe(treesOf('peer'));
    },
  );
  await fc.assert(property, {
    numRuns: 40,
    examples: [
      [
        [
          [
            ['a0/a/a', 'one'],
            ['a0/a', null],
          ],
        ],
      ],
    ],
  });
  expect(git('', 'fsck', '--strict', '--no-dangling')).toBe('');
  expect(git('', 'log', '--format=%s', first)).toBe('Café');
});

test('a commit that would name a lost object is refused', async () => {
  const { write } = await repository('sha1');
  const lost = { id: '1'.repeat(40), mode: '100644' };
  await expect(write(undefined, [['file', lost]])).rejects.toMatchObject({ code: 'missing-object' });
});
