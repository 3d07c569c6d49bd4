import { expect, test } from 'vitest';
import { Agent, Shop } from '../../support/shop.js';

const rebase = (edit) => `GIT_EDITOR=true GIT_SEQUENCE_EDITOR="sed -i '${edit}'" git rebase -qi main`;
const ON_MAIN = 'git checkout -q --detach main; git branch -qD try; git checkout -qb try';

/** Each starts on a copy of the branch `feature`. Those that git tells nothing of come first. */
const WAYS = {
  'merge --squash': `${ON_MAIN}; git merge -q --squash feature; git commit -qm Squashed`,
  'reset --soft': 'git reset -q --soft feature~2; git commit -qm Again',
  'cherry-pick': `${ON_MAIN}; git cherry-pick main..feature`,
  am: `${ON_MAIN}; git format-patch --stdout main..feature | grep -v ^Daybook | git am -q`,
  fixup: rebase('2s/^pick/fixup/'),
  squash: rebase('2s/^pick/squash/'),
  reword: rebase('1s/^pick/reword/').replace('=true', '="sed -i -e 1s/^/Re/ -e /^Daybook/d"'),
  'edit and split': `${rebase('1s/^pick/edit/')}; git reset -q HEAD^; cp total.js ../whole; sed -i 3,\\$d total.js
    git add total.js; git commit -qm Half; cp ../whole total.js; git commit -qam Rest; git rebase --continue`,
};

test('every local way of remaking commits keeps each line with its author', async () => {
  const shop = new Shop().enable();
  shop.sh('git checkout -qb feature');
  const agent = new Agent(shop).turn('One', "printf 'function sum() {\\n}\\n' > total.js");
  shop.sh("printf 'function mine() {\\n}\\n' >> total.js; git add -A; git commit -qm One");
  agent.turn('Two', "printf 'function tax() {\\n}\\n' >> total.js").end();
  shop.sh('git commit -qam Two; git checkout -q main; echo later >> cart.txt; git commit -qam Later');
  const authors = ['One', 'One', 'human', 'human', 'Two', 'Two'];
  for (const [way, script] of Object.entries(WAYS)) {
    shop.sh(`git checkout -qB try feature; ${script}`);
    expect(await shop.authors('total.js'), way).toEqual(authors);
  }

  shop.sh(`git worktree add -q -b side ../side feature; cd ../side; git mv total.js sum.js; git commit -q --fixup :/^Two
    echo '// by hand' >> sum.js; git commit -qa --amend --no-edit; git config rebase.autoSquash true; ${rebase('2s/^pick/fixup/')}`);
  expect(await shop.authors('sum.js', shop.path('side'))).toEqual([...authors, 'unknown']);
  const { cost_usd } = shop.json(['stats']);
  expect(shop.here('why', 'side')).toMatchObject({
    agent_lines: 4,
    human_lines: 2,
    inferred: false,
    cost_usd,
  });
  expect(shop.json(['stats', '--by', 'commit']).groups).toMatchObject([
    { key: shop.git(shop.code, 'rev-parse', 'side') },
  ]);
  expect(shop.here('status').hook_failures).toEqual([]);
});

test("lines that git brings back or in are not a person's, nor the turn's that ran git", async () => {
  const shop = new Shop({ files: { 'cart.txt': 'a\nb\nc\nd\n' } });
  shop.sh(`git checkout -qb theirs; echo 'of unknown make' > theirs.txt; git add -A; git commit -qm Theirs
    git checkout -q main; echo 'from before' > before.txt`);
  const agent = new Agent(shop.enable()).turn('Stashed', 'echo stashed >> cart.txt');
  shop.sh('git stash -q');
  agent.turn('Top', 'sed -i 1itop cart.txt');
  shop.sh(
    'git commit -qam Top; git stash pop -q; git cherry-pick -n theirs; git add -A; git commit -qm Both',
  );
  expect((await shop.authors('cart.txt')).filter((author) => author !== 'unknown')).toEqual([
    'Top',
    'Stashed',
  ]);
  expect([...shop.blame('theirs.txt', 1), ...shop.blame('before.txt', 1)]).toEqual(['unknown', 'unknown']);

  agent.turn('Squash it', 'git checkout -q theirs; git merge -q --squash main; git commit -qm Squashed');
  expect(shop.blame('cart.txt', 1, 6)).toEqual(['Top', 'Stashed']);

  shop.sh(
    'git checkout -qb up HEAD^; echo upstream >> cart.txt; git commit -qam Up; git rebase up theirs || :',
  );
  agent.turn(
    'Resolve',
    "sed -i '/^[<=>]/d' cart.txt; echo resolved >> cart.txt; git add -A; GIT_EDITOR=true git rebase --continue",
  );
  expect((await shop.authors('cart.txt')).slice(5)).toEqual(['unknown', 'Stashed', 'Resolve']);
});
