import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Agent, Shop } from '../../support/shop.js';

const everyFile = (shop) =>
  shop.sh(`find . -path ./.git -prune -o ! -type d -printf '%p %m %l\\n' -type f -exec cksum {} ';' | sort`);
const promptsIn = (file) => fs.readFileSync(file, 'utf8').match(/(First|Second|Third) try/g);

test('rewind restores deletions, modes and links, saves ignored files in its way, and can be undone', () => {
  const shop = new Shop({
    files: { 'cart.txt': 'start\n', 'run.sh': 'ls\n', 'local.ini': 'a\n', '.gitignore': '*.log\n' },
  }).enable();
  const agent = new Agent(shop).turn(
    'First try',
    'echo one > cart.txt; chmod +x run.sh; ln -s cart.txt link; echo file > out; echo b > local.ini',
  );
  const first = everyFile(shop);
  agent.turn('Second try', 'rm cart.txt link out; chmod -x run.sh; mkdir out; echo new > extra.txt');
  shop.sh(
    'echo precious > out/only.log; git update-index --assume-unchanged local.ini; echo hidden > local.ini; git add extra.txt',
  );
  const [second, staged, id] = [
    everyFile(shop),
    shop.sh('git ls-files -s; git rev-parse HEAD'),
    shop.checkpoint('First try'),
  ];

  expect(shop.here('rewind', id, '--dry-run').deleted).toEqual(['extra.txt', 'out/only.log']);
  shop.daybook(['rewind', id], { cwd: shop.code, status: 2 });
  expect(everyFile(shop)).toBe(second);
  shop.here('rewind', id, '--yes');
  expect([everyFile(shop), shop.sh('git ls-files -s; git rev-parse HEAD')]).toEqual([first, staged]);
  expect([promptsIn(agent.transcript), shop.sessions()[0].model_calls]).toEqual([['First try'], 4]);
  shop.here('rewind', '--undo', '--yes');
  expect([everyFile(shop), promptsIn(agent.transcript)]).toEqual([second, ['First try', 'Second try']]);
});

test('an abandoned turn can be gone back to, and its lines are still its own', () => {
  const shop = new Shop().enable();
  const agent = new Agent(shop)
    .turn('First try', 'echo one >> cart.txt')
    .turn('Second try', 'echo two >> cart.txt');
  shop.here('rewind', shop.checkpoint('First try'), '--logs-only', '--yes');
  expect(shop.read('cart.txt')).toBe('by a person\none\ntwo\n');
  agent.turn('Third try', 'echo three > cart.txt');
  shop.here('rewind', shop.checkpoint('Second try'), '--yes');
  expect(promptsIn(agent.transcript)).toEqual(['First try', 'Second try']);
  expect(shop.here('clean', '--yes').checkpoints).toEqual([]);

  agent.end();
  shop.sh('git commit -qam Both');
  expect([shop.blame('cart.txt', 2, 3), shop.sessions()[0].prompts]).toEqual([
    ['First try', 'Second try'],
    3,
  ]);
  expect(shop.here('clean', '--yes').checkpoints).toHaveLength(3);
  expect(shop.here('checkpoint', 'list').checkpoints.map(({ kind }) => kind)).toEqual([
    'commit',
    'safety',
    'safety',
  ]);
});

test('snapshots leave out ignored files and nested checkouts, and rewind will not write over one', () => {
  const shop = new Shop({ files: { '.gitignore': '.env\n' } }).enable();
  shop.sh('echo key > .env; git clone -q . nested');
  new Agent(shop).turn('First try', 'mkdir lib; echo one > lib/a.txt');
  const id = shop.checkpoint('First try');
  expect(shop.sh(`git ls-tree -r --name-only ${id}`)).toBe('.gitignore\nlib/a.txt\n');
  shop.sh('rm -r lib; mv nested lib; echo mine > lib/a.txt');
  expect(shop.error(['rewind', id, '--yes'], { cwd: shop.code }).code).toBe('cannot-rewind');
  expect(shop.read('lib/a.txt')).toBe('mine\n');
});

test('resume finds the session of a branch, and asks before it replaces a newer transcript', () => {
  const shop = new Shop().enable();
  const agent = new Agent(shop).turn('First try', 'echo one >> cart.txt');
  shop.sh('git commit -qam One; git commit -q --allow-empty -m Later; daybook sync');
  agent.turn('Second try');
  shop.daybook(['resume', 'main'], { cwd: shop.code, status: 2 });
  const { command, replaced } = shop.here('resume', 'main', '--yes');
  expect([command, promptsIn(agent.transcript)]).toEqual([
    `claude --resume ${agent.session.id}`,
    ['First try'],
  ]);
  expect(promptsIn(replaced)).toEqual(['First try', 'Second try']);
});

test('a rewind that changes what git ignores or filters harms no file that it does not touch', () => {
  const shop = new Shop({ files: { '.gitignore': 'cache/\n', 'lib/a': 'tracked\n' } }).enable();
  shop.sh('git config filter.strip.clean "sed /^output/d"; mkdir cache; echo old > cache/a');
  const agent = new Agent(shop).turn('First try', 'echo source > a.nb');
  agent.turn(
    'Second try',
    `echo build/ > .gitignore; echo '*.nb filter=strip' > .gitattributes; echo output >> a.nb
    mkdir build; echo built > build/a; mv lib ../lib; ln -s ../lib lib`,
  );
  const before = shop.everyFile();
  expect(shop.here('rewind', shop.checkpoint('First try'), '--yes')).toMatchObject({
    restored: ['.gitignore', 'lib/a'],
    deleted: ['.gitattributes', 'lib'],
    left_alone: ['cache/a'],
  });
  shop.here('rewind', '--undo', '--yes');
  expect(shop.everyFile()).toBe(before);
});

test('undo gives back the very bytes and modes, whatever git would make of them, and no ref holds a credential', () => {
  const attributes = '* text=auto\n*.nb filter=strip\n*.c ident\n*.ps1 working-tree-encoding=UTF-16LE\n';
  const files = {
    '.gitattributes': attributes,
    '.gitignore': '*.log\n',
    'a.nb': 'source\n',
    'main.c': '$Id$\n',
  };
  const shop = new Shop({ files }).enable();
  shop.sh(
    'git config filter.strip.clean "sed /^output/d"; mkdir ../elsewhere; echo outside > ../elsewhere/a',
  );
  const agent = new Agent(shop).turn(
    'First try',
    `mkdir lib; echo a > lib/a; echo file > out; echo small > grows; echo plain > deploy; echo 1 > notes
    (umask 077; echo 1 > private); head -c 3000000 /dev/zero > shrinks`,
  );
  agent.turn(
    'Second try',
    String.raw`printf 'changed\noutput of six hours\n' > a.nb; printf 'a,b\r\n' > bank.csv; printf 'h\0i\0\r\0\n\0' > run.ps1
    echo '$Id: by hand $ more' > main.c; echo odd > "$(printf 'caf\351')"; echo 2 > notes; chmod 600 notes
    rm -r lib out private; ln -s ../elsewhere lib; mkdir -m 700 out out/empty; echo TOKEN=hush > out/.env; echo 1 > out/a.log
    head -c 3000000 /dev/urandom > grows; echo small > shrinks; echo TOKEN=hush > .env
    printf '%s\nhush\n' '-----BEGIN OPENSSH PRIVATE KEY-----' > deploy; chmod 400 deploy`,
  );
  const before = shop.everyFile();
  const id = shop.checkpoint('First try');

  shop.sh('git config filter.strip.smudge false; git config filter.strip.required true');
  expect(shop.error(['rewind', id, '--yes'], { cwd: shop.code }).message).toMatch(
    /smudge[^]*Nothing was changed/,
  );
  expect(shop.everyFile()).toBe(before);
  shop.sh('git config filter.strip.smudge cat');

  expect(shop.here('rewind', id, '--yes').left_alone).toEqual(['.env', 'shrinks']);
  expect(shop.sh('cat grows deploy lib/a out shrinks .env ../elsewhere/a; stat -c %a notes private')).toBe(
    'small\nplain\na\nfile\nsmall\nTOKEN=hush\noutside\n600\n600\n',
  );
  expect(shop.sh('git cat-file --batch-all-objects --batch')).not.toContain('hush');
  const rewound = shop.everyFile();
  shop.here('rewind', '--undo', '--yes');
  expect(shop.everyFile()).toBe(before);
  shop.here('rewind', '--undo', '--yes');
  expect(shop.everyFile()).toBe(rewound);

  // The first release kept only a snapshot.
  shop.sh(`cd .git/daybook-record/checkpoints; rm -r *.files; sed -i 's/,"has_copy":true//' *.json`);
  shop.here('rewind', '--undo', '--yes');
  expect([shop.read('notes'), shop.read('bank.csv')]).toEqual(['2\n', 'a,b\n']);
});
