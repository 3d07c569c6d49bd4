import { expect, test } from 'vitest';
import { holdsCredentials } from '../../../engine/sessions/snapshot/credentials.js';
import { lineOrigins } from '../../../store/queries/origins.js';
import { Agent, Shop } from '../../support/shop.js';

const megabytesIn = (shop) => parseInt(shop.sh('du -sm .git'));

test('credential files are told from their examples and from source code', () => {
  const held = [
    '.env',
    'api/.env.local',
    'prod.env',
    '.npmrc',
    'tls/server.key',
    'id_ed25519',
    '.aws/config',
    'secrets.yaml',
  ];
  const plain = [
    '.env.example',
    'env.ts',
    'id_rsa.pub',
    'src/secrets.ts',
    'credentials.sample.json',
    'keys.json',
  ];
  expect([...held, ...plain].filter((path) => holdsCredentials(path, ''))).toEqual(held);
});

test('snapshots are bounded, and clean frees their space and nothing of the user', () => {
  const shop = new Shop().enable();
  const agent = new Agent(shop).turn(
    'Fill',
    'mkdir data; for n in $(seq 8); do head -c 1900000 /dev/urandom > data/$n; done; head -c 2200000 /dev/urandom > big; echo one > one.txt',
  );
  const names = shop.sh(`git ls-tree -r --name-only ${shop.checkpoint('Fill')}`);
  expect(names).toMatch(/^cart.txt\n(data\/\d\n){5}one.txt\n$/);
  // The stash shares a file with a snapshot.
  const stash = shop.sh('rm -r data big; git stash -qu; git rev-parse stash; git stash drop -q').trim();
  shop.sh('git commit -q --allow-empty -m Reset; git reset -q HEAD^; git gc -q');
  const lost = shop.sh('echo lost | git hash-object -w --stdin').trim();
  agent.turn('More', 'head -c 1900000 /dev/urandom > more').end();
  expect(shop.here('clean', '--dry-run').checkpoints).toEqual([]);
  shop.sh('rm more');
  const reflog = shop.sh('git reflog');
  expect(megabytesIn(shop)).toBeGreaterThan(10);

  expect(shop.here('clean', '--yes').freed_bytes).toBeGreaterThan(6 * 1_900_000);
  expect(megabytesIn(shop)).toBeLessThan(2);
  expect(shop.sh(`git show ${stash}^3:one.txt ${lost}; git fsck --no-dangling 2>&1`)).toBe('one\nlost\n');
  expect(shop.sh('git reflog')).toBe(reflog);

  new Agent(shop).turn('Last', 'echo last > last.txt').end();
  shop.here('clean', '--dry-run');
  shop.sh('rm -r last.txt .git/daybook-record/checkpoints');
  shop.sh("git for-each-ref --format='delete %(refname)' refs/daybook | git update-ref --stdin");
  expect(shop.sh('daybook clean --yes')).toMatch(/^Freed \d+ KB that abandoned snapshots took/);
});

test('a snapshot that fails leaves no garbage, gives no line to a person, and stays in status until it is dealt with', async () => {
  const shop = new Shop({ files: { '.gitattributes': '*.bin filter=slow\n' } }).enable();
  const failures = () => shop.here('status').hook_failures.map(({ message }) => message);
  const gitFiles = () => shop.sh('find .git/objects .git/daybook-record/queue -type f');
  const agent = new Agent(shop).ask('One').run('echo one | tee a.txt > b.txt; echo a large model > z.bin');
  failures();
  const before = gitFiles();
  shop.sh('git config filter.slow.clean "sleep 600"; git config filter.slow.required true');
  shop.env.DAYBOOK_SNAPSHOT_TIMEOUT = '1';
  agent.answer();
  expect(shop.daybook(['doctor', '--fix']).stdout).toContain('The repair failed');
  delete shop.env.DAYBOOK_SNAPSHOT_TIMEOUT;
  expect(gitFiles()).toBe(before);

  shop.sh('git config filter.slow.clean cat; echo mine >> b.txt');
  agent.turn('Two', 'echo two >> b.txt');
  shop.sh('echo also mine >> b.txt; git add -A; git commit -qm Both');
  expect(await shop.authors('b.txt')).toEqual(['unknown', 'unknown', 'Two', 'human']);
  expect(shop.blame('a.txt', 1)).toEqual(['One']);
  const { origins } = await lineOrigins(await shop.open(), { file: 'b.txt', text: 'one' });
  expect(origins).toMatchObject([{ author: 'unknown' }]);
  expect(failures()).toEqual([expect.stringContaining('took too long')]);
  shop.daybook(['doctor', '--fix']);
  expect(failures()).toEqual([]);
});

test("a session's costs go to its branch, whatever its agent takes the branch for", () => {
  const shop = new Shop().enable();
  shop.sh('git checkout -qb feature');
  const agent = new Agent(shop).turn('Ask');
  shop.sh(
    `sed -i 's/"gitBranch":"[^"]*"/"gitBranch":".invalid"/' ${agent.transcript}; grep -q invalid ${agent.transcript}`,
  );
  agent.end();
  shop.here('status');
  expect(shop.json(['stats', '--by', 'branch']).groups).toMatchObject([{ key: 'feature' }]);
});
