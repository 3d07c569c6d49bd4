import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Agent, Shop } from '../../support/shop.js';

const costsBy = (shop, by) =>
  Object.fromEntries(
    shop.json(['stats', '--by', by]).groups.map(({ key, model_calls }) => [key, model_calls]),
  );

test('each line goes to its turn or to a person, over partial commits, and no turn is counted twice', () => {
  const shop = new Shop().enable();
  const agent = new Agent(shop).turn('Ask').turn('First', 'echo one >> cart.txt; echo same > "b é.txt"');
  shop.sh('echo mine >> cart.txt; git add cart.txt');
  agent.turn('Second', 'echo two >> cart.txt; echo same >> "b é.txt"').turn('Chat').end();
  shop.sh('git commit -qm Part; git checkout -qb feature; git add -A; git commit -qm Rest');
  expect(shop.blame('cart.txt', 1, 2, 3, 4)).toEqual(['unknown', 'First', 'human', 'Second']);
  expect(shop.blame('b é.txt', 1, 2)).toEqual(['First', 'Second']);

  const [part, rest] = ['HEAD^', 'HEAD'].map((commit) => shop.here('why', commit));
  expect(part).toMatchObject({ agent_lines: 1, human_lines: 1, sessions: [shop.sessions()[0].name] });
  expect(costsBy(shop, 'commit')).toEqual({ [part.commit]: 4, [rest.commit]: 2, uncommitted: 2 });
  // The calls were all made on main, wherever their work was committed.
  expect(costsBy(shop, 'branch')).toEqual({ main: 8 });
  expect(shop.here('checkpoint', 'show', rest.commit.slice(0, 9)).turns.map(({ prompt }) => prompt)).toEqual([
    'First',
    'Second',
  ]);

  shop.daybook(['build', '--out', 'site', '--no-search']);
  const page = (path) => fs.readFileSync(shop.path('site', path, 'index.html'), 'utf8');
  const { checkpoint, link } = shop.here('why', 'cart.txt:4');
  expect(page(`commits/${checkpoint}`)).toContain(`href="/${link}"`);
  expect(page(link.split('#')[0])).toContain(`href="/commits/${checkpoint}/"`);
  expect(page('commits')).toMatch(/Rest[^]*Part/);
  expect(shop.json(['verify']).ok).toBe(true);
});

test("an empty message still aborts, and a person's own commit gets no trailer", () => {
  const shop = new Shop().enable();
  new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.sh('git commit -qa', { env: { GIT_EDITOR: 'true' }, status: 1 });
  shop.sh('git commit -qam ""', { status: 1 });
  shop.sh('echo mine > mine.txt; git add mine.txt; git commit -qm Mine');
  expect(shop.message()).toBe('Mine');
  shop.sh('git commit -qav', { env: { GIT_EDITOR: 'sed -i 1s/^/Typed/' } });
  expect(shop.message()).toMatch(/^Typed\n\nDaybook-Checkpoint: [0-9a-f]{12}$/);
});

test('two agents at once, one of which commits in the middle of its turn', () => {
  const shop = new Shop().enable();
  const [left, right] = [new Agent(shop).ask('Left'), new Agent(shop).ask('Right')];
  left.run('echo l > left.txt');
  right.run('echo r > right.txt').run('git add -A; git commit -qm Both').answer();
  left.answer();
  expect([...shop.blame('left.txt', 1), ...shop.blame('right.txt', 1)]).toEqual(['Left', 'Right']);
  expect(shop.here('why', 'HEAD').sessions).toHaveLength(2);
});

test('links survive amend, rebase and cherry-pick, and are repaired after a squash elsewhere', () => {
  const shop = new Shop().enable();
  shop.sh('git checkout -qb feature');
  const agent = new Agent(shop).turn('Total', 'echo "the total" > total.txt');
  shop.sh('git add -A; git commit -qm Total; echo mine >> total.txt; git commit -qa --amend -m "New words"');
  agent.turn('Tax', 'echo "the tax" > tax.txt').end();
  shop.sh(
    'git add -A; git commit -qm Tax; git checkout -q main; git commit -q --allow-empty -m Moved; git rebase -q main feature',
  );
  expect(shop.blame('total.txt', 1, 2)).toEqual(['Total', 'human']);
  shop.sh('git log -1 --format=%B | sed s/^Tax/Reworded/ | git commit -q --amend -F -');
  expect(shop.here('checkpoint', 'show', shop.here('why', 'tax.txt:1').checkpoint).subject).toBe('Reworded');
  shop.sh('git checkout -qb picked main; git cherry-pick feature');
  expect(shop.blame('tax.txt', 1)).toEqual(['Tax']);

  shop.sh(
    'git clone -q -b main . ../host; cd ../host; git merge -q --squash origin/feature; git commit -qm Squashed',
  );
  const there = (...args) => shop.json(args, { cwd: shop.path('host') });
  expect(there('why', 'tax.txt:1').author).toBe('unknown');
  expect(there('checkpoint', 'repair').repaired.map(({ by }) => by)).toEqual(['content', 'content']);
  expect(there('why', 'tax.txt:1')).toMatchObject({ author: 'agent', prompt: 'Tax', inferred: true });
  expect(there('why', 'HEAD')).toMatchObject({
    agent_lines: 2,
    human_lines: 1,
    cost_usd: shop.json(['stats']).cost_usd,
  });
});

test('two clones that each add a commit to one checkpoint keep both', () => {
  const shop = new Shop().enable();
  shop.sh('git checkout -qb feature');
  new Agent(shop).turn('Tax', 'echo "the tax" > tax.txt').end();
  shop.sh(`git add -A; git commit -qm Tax; git init -q --bare ../team.git; git -C ../ledger remote add origin ../team.git; daybook sync
    daybook clone ../team.git ../other
    for name in ledger other; do
      git clone -q -b main . ../host-$name; (cd ../host-$name; git merge -q --squash origin/feature; git commit -qm $name; daybook --ledger ../$name checkpoint repair)
    done
    daybook --ledger ../other sync; daybook sync`);
  expect(shop.here('checkpoint', 'show', shop.here('why', 'tax.txt:1').checkpoint).commits).toHaveLength(3);
  shop.expectSound();
});

test('attach links by hand, and auto-commit commits each turn without what the user has staged', () => {
  const shop = new Shop();
  const unhooked = new Agent(shop);
  unhooked.session
    .prompt('Unhooked')
    .tool('Write', { file_path: `${shop.code}/a.txt`, content: 'written\n' });
  shop.daybook(['import', unhooked.session.write(shop.home)]);
  shop.commit({ 'a.txt': 'written\nunseen\n' }, { ledger: shop.code });
  shop.here('checkpoint', 'attach', 'HEAD', shop.sessions()[0].short_id);
  expect(shop.blame('a.txt', 1, 2)).toEqual(['Unhooked', 'unknown']);

  shop.enable('--strategy', 'auto-commit').sh('echo mine > mine.txt; git add mine.txt');
  new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.here('sync');
  expect(shop.message()).toMatch(/^Add one\n\nDaybook-Checkpoint: /);
  expect([shop.sh('git status --porcelain'), ...shop.blame('cart.txt', 2)]).toEqual([
    'A  mine.txt\n',
    'Add one',
  ]);
});
