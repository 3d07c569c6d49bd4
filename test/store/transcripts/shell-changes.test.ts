import { expect, test } from 'vitest';
import { changesFromCommand } from '../../../store/transcripts/entries/shell-changes.js';

test.each([
  ["cat > src/a.js <<'EOF'\none\ntwo > three\nEOF", ['src/a.js +2']],
  ['echo "a line" >> notes.md && make 2>&1 > /dev/null', ['notes.md +1']],
  ['echo one | tee -a a.txt b.txt', ['a.txt +1', 'b.txt +1']],
  [
    "sed -i '' 's/a/b/' a.js b.js; sed -i.bak -e 's/a/b/' c.js; sed 's/a/b/' d.js",
    ['a.js +0', 'b.js +0', 'c.js +0'],
  ],
  ["perl -pi -e 's/a/b/' 'my file.js'", ['my file.js +0']],
  [
    'git mv a.js lib/ && git rm b.js && git rm --cached c.js && rm -rf build',
    ['a.js +0', 'lib/a.js +0', 'b.js +0'],
  ],
  ['(cd web && touch a.js); cp a.js b.js', ['web/a.js +0', 'b.js +0']],
  ['cd "$TRIAL" && echo x > a.js; echo x > /work/b.js', ['/work/b.js +1']],
  ['echo x > "$OUT"; rm *.log; grep "a > b" c.js; git commit -m "rm old"', []],
])('%j', (command, expected) => {
  expect((changesFromCommand(command) ?? []).map(({ path, added }) => `${path} +${added}`)).toEqual(expected);
});
