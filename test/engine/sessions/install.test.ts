import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Agent, Shop } from '../../support/shop.js';
import { eventually } from '../../support/workflows.js';

const TRAILER = /^Daybook-Checkpoint: [0-9a-f]{12}$/m;
const ALL = ['--agent', 'claude', 'codex', 'gemini', 'opencode'];

const everyFile = (shop) =>
  shop.sh(`find . -path ./.git/objects -prune -o -printf '%p %m %l\\n' -type f -exec cksum {} ';' | sort`);

test('enable merges into what is there, twice is once, and disable leaves every byte as it was', () => {
  const settings =
    '\uFEFF{\r\n\t// mine\r\n\t"hooks": {"Stop": [{"hooks": [{"type": "command", "command": "true"}]}]},\r\n}';
  const shop = new Shop({
    files: { '.gemini/settings.json': '{"theme":"dark"}', '.claude/settings.json': settings },
  });
  shop.sh(`cd .git/hooks; printf '#!/bin/sh\\nexit 0' > post-commit; printf '#!/usr/bin/env python3\\n' > commit-msg
    chmod 750 post-commit commit-msg; ln -s post-commit pre-push; echo off > post-rewrite`);
  const before = everyFile(shop);
  const once = everyFile(shop.enable(...ALL));
  expect(everyFile(shop.enable(...ALL))).toBe(once);
  expect(shop.read('.claude/settings.json')).toMatch(/\/\/ mine[^]*"true"[^]*daybook-record/);
  expect(shop.sh('git --no-optional-locks status --porcelain')).toBe(
    ' M .claude/settings.json\n M .gemini/settings.json\n',
  );
  shop.here('disable');
  expect(everyFile(shop)).toBe(before);
});

test('disable keeps later edits, and a broken settings file stops enable before it changes anything', () => {
  const shop = new Shop().enable();
  shop.write('.claude/settings.json', shop.read('.claude/settings.json').replace('{', '{ "model": "opus",'));
  shop.here('disable');
  expect(JSON.parse(shop.read('.claude/settings.json'))).toEqual({ model: 'opus' });
  shop.write('.gemini/settings.json', '{\n"a": }');
  const before = everyFile(shop);
  expect(shop.error(['enable', ...ALL], { cwd: shop.code }).message).toMatch(
    /\.gemini\/settings\.json: line 2 is not JSON/,
  );
  expect(everyFile(shop)).toBe(before);
});

test("the hooks that were there keep their name, arguments, input and say, under a client's bare PATH", () => {
  const shop = new Shop();
  const log = shop.path('log');
  shop.write('.git/tools/all', `#!/bin/sh\necho "\${0##*/} $1" >> ${log}\n! grep -q refuse "$1"\n`);
  shop.write('.git/tools/post-rewrite', `#!/bin/bash\nset -eu\necho "$1 $(wc -w)" >> ${log}\n`);
  shop.sh('chmod +x .git/tools/*; ln -s all .git/tools/commit-msg; git config core.hooksPath .git/tools');
  new Agent(shop.enable()).turn('Add one', 'echo one >> cart.txt');
  shop.sh('mkdir ../bare; for each in git sh cat cut grep wc; do ln -s "$(command -v $each)" ../bare; done');
  const env = { PATH: shop.path('bare') };
  shop.sh('git commit -qam refuse', { env, status: 1 });
  shop.sh('git commit -qam One; git commit -q --amend -m Uno', { env });
  expect(fs.readFileSync(log, 'utf8')).toBe(`${'commit-msg .git/COMMIT_EDITMSG\n'.repeat(3)}amend 2\n`);
  expect(shop.blame('cart.txt', 2)).toEqual(['Add one']);
});

test("husky's own folder is left alone, and lefthook gets a local file", () => {
  const shop = new Shop({ files: { '.husky/commit-msg': 'echo linted\n', 'cart.txt': '' } });
  const runner = '#!/bin/sh\ns="${0%/_/*}/${0##*/}"\n[ ! -f "$s" ] || sh -e "$s" "$@"\n';
  const install = () => {
    for (const name of ['prepare-commit-msg', 'commit-msg', 'post-commit'])
      fs.chmodSync(shop.write(`.husky/_/${name}`, runner), 0o755);
    shop.sh('git config core.hooksPath .husky/_');
  };
  install();
  new Agent(shop.enable()).turn('Add one', 'echo one >> cart.txt');
  install();
  expect(shop.sh('git commit -qm One cart.txt 2>&1')).toBe('linted\n');
  expect(shop.message()).toMatch(TRAILER);
  shop.here('disable');
  expect(shop.read('.husky/commit-msg')).toBe('echo linted\n');

  shop.sh('git config --unset core.hooksPath; touch lefthook.yml');
  shop.write('lefthook-local.yml', '# mine\npre-push:\n  parallel: true\n');
  expect(shop.enable().read('lefthook-local.yml')).toMatch(
    /^# mine\npre-push:\n {2}parallel: true\n {2}commands:\n {4}daybook:/,
  );
});

test('status lists hooks that were displaced later, and what was missed meanwhile is still linked', async () => {
  const shop = new Shop().enable();
  const failures = () => shop.here('status').hook_failures.map(({ message }) => message);
  const agent = new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.sh('mkdir ../hooks; git config core.hooksPath ../hooks; git commit -qam One');
  expect(failures()).toEqual([expect.stringMatching(/missing from .*hooks\/post-commit/)]);

  shop.sh('rm .claude/settings.json; echo "by an unhooked agent" >> cart.txt');
  shop.daybook(['doctor', '--fix']);
  agent.turn('Add two', 'echo two >> cart.txt');
  shop.sh('git commit -qam Two; chmod -x ../hooks/commit-msg');
  expect(await shop.authors('cart.txt')).toEqual(['unknown', 'Add one', 'unknown', 'Add two']);
  shop.write('.claude/settings.local.json', '{"disableAllHooks": true}');
  expect(failures()).toEqual([
    expect.stringMatching(/missing from \S*commit-msg\.$/),
    expect.stringContaining('Claude Code runs no hooks'),
  ]);
});

test('an unborn branch, a later work tree and a submodule all record', () => {
  const shop = new Shop({ files: {} }).enable();
  new Agent(shop).turn('Begin', 'echo one > cart.txt');
  shop.sh('git add -A; git commit -qm First; git worktree add -q ../side');
  new Agent(shop, shop.path('side')).turn('Beside', 'echo two >> cart.txt');
  shop.sh('cd ../side; git commit -qam Second; cd ../shop; git merge -q side');
  expect(shop.blame('cart.txt', 1, 2)).toEqual(['Begin', 'Beside']);

  shop.sh(
    'git clone -q . ../lib; git -c protocol.file.allow=always submodule -q add ../lib lib; cd lib; daybook --ledger ../../ledger enable --agent claude',
  );
  new Agent(shop, shop.path('shop/lib')).turn('Inside', 'echo three >> cart.txt');
  shop.sh('cd lib; git commit -qam Third');
  expect(shop.blame('lib/cart.txt', 3)).toEqual(['Inside']);
});

test('a commit starts no Node without pending work, and succeeds when Node is gone', () => {
  const shop = new Shop().enable();
  new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.sh('git commit -qam One; daybook sync');
  const spy = shop.write(
    '../spy.cjs',
    `require('fs').appendFileSync(${JSON.stringify(shop.path('shop/started'))}, 'x')`,
  );
  shop.sh(
    'echo mine >> cart.txt; git commit -qam Mine; git commit -q --amend -m Own; git checkout -qb next',
    { env: { NODE_OPTIONS: `-r ${spy}` } },
  );
  expect(shop.read('started')).toBe(null);

  new Agent(shop).turn('Add two', 'echo two >> cart.txt');
  shop.sh(
    `sed -i "s#^dist=.*#dist=/gone#" .git/daybook-record/hook; git commit -qam Two; rm .git/hooks/post-commit`,
  );
  expect(shop.here('status').hook_failures).toMatchObject([
    { message: expect.stringContaining('has moved') },
  ]);
  expect(shop.daybook(['doctor'], { status: 1 }).stdout).toMatch(/missing from .*post-commit/);
  shop.daybook(['doctor', '--fix']);
  expect([shop.json(['doctor']).ok, shop.here('status').hook_failures]).toEqual([true, []]);
});

test('a hook that is sent nonsense stays quiet, and a push syncs the ledger when asked to', async () => {
  const shop = new Shop().enable('--sync-on-push');
  const sent = shop.exec('.git/daybook-record/hook', ['agent', 'claude'], {
    cwd: shop.code,
    input: '{"half',
  });
  expect(sent.stdout + sent.stderr).toBe('');
  expect(shop.daybook(['status']).stdout).toContain('without a session_id');
  new Agent(shop).turn('Add one', 'echo one >> cart.txt');
  shop.sh(`git init -q --bare ../code.git; git init -q --bare ../team.git; git -C ../ledger remote add origin ../team.git
    git commit -qam One; git push -q ../code.git --all`);
  await eventually(() =>
    expect(shop.git(shop.path('team.git'), 'log', '--all', '--format=%s')).toContain('Link commit'),
  );
  expect(shop.git(shop.path('code.git'), 'for-each-ref', '--format=%(refname)')).toBe('refs/heads/main');
});
