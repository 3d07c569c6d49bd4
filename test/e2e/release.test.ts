import { generateKeyPairSync, hash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { NoOperationTraceWriter, parseWorkflow } from '@actions/workflow-parser';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath, thisBuild } from '../../store/base/package.js';
import { requireProgram } from '../support/programs.js';
import { World, writeFile } from '../support/world.js';

const { version, built_at } = thisBuild();
const SYSTEM = `linux-${process.arch}`;
const PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
};

/** GitHub's releases, on loopback. `offer` makes these bytes the latest release's one package. */
async function startReleases(w) {
  let files = {};
  const server = createServer(({ url }, response) =>
    response.writeHead(url in files ? 200 : 404).end(files[url]),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  w.onClose(() => server.close());
  const api = `http://127.0.0.1:${server.address().port}`;
  writeFile(join(w.home, '.daybook/config.json'), JSON.stringify({ update_api: api }));
  return (latest, ending, bytes, sum = hash('sha256', bytes)) => {
    const name = `daybook-${latest}-${SYSTEM}.${ending}`;
    const assets = [name, `${name}.sha256`].map((name) => ({ name, browser_download_url: `${api}/${name}` }));
    files = {
      '/repos/team/daybook/releases/latest': JSON.stringify({ tag_name: `v${latest}`, assets }),
      [`/${name}`]: bytes,
      [`/${name}.sha256`]: `${sum}  ${name}\n`,
    };
  };
}

test("a release installs, runs without the system's Node, and updates itself", async (context) => {
  const dpkg = requireProgram(context, 'dpkg', 'use Debian or Ubuntu');
  const [w, { publicKey, privateKey }] = [new World(), generateKeyPairSync('ed25519', PEM)];
  const sh = (script, options) => w.exec('sh', ['-ec', script], options).stdout;
  const env = { DAYBOOK_SIGNING_KEY: privateKey, GH_TOKEN: 'not-for-any-package' };
  w.exec(
    process.execPath,
    ['scripts/release.mjs', '--quick', '--out', w.path('out'), '--repository', 'team/daybook'],
    { cwd: packagePath(''), env },
  );
  expect(sh('cd out; sha256sum --check *.sha256').trim().split('\n').sort()).toEqual(
    [`-${SYSTEM}.deb`, `-${SYSTEM}.tar.gz`, '.tgz'].map((ending) => `daybook-${version}${ending}: OK`),
  );

  const { PATH } = w.env;
  const withoutNode = PATH.split(':').filter(
    (folder) => !fs.existsSync(join(folder, 'node')) || fs.existsSync(join(folder, 'git')),
  );
  const runner =
    (program) =>
    async (...args) => {
      const running = w.spawn(w.path(program), [...args, '--json'], {
        env: { PATH: withoutNode.join(':') },
      });
      await once(running.child, 'close');
      return JSON.parse(running.stdout);
    };
  const [deb, archive] = [runner('root/usr/bin/daybook'), runner('daybook/bin/daybook')];
  sh(
    `mkdir -p root/var/lib/dpkg; tar -xzf out/*.tar.gz; PATH=$PATH:/usr/sbin:/sbin ${dpkg} --root="$PWD/root" --log=log --force-depends,not-root,unsafe-io --install out/*.deb`,
  );
  expect(await deb('--version')).toMatchObject({ version, built_at, package: 'deb' });
  expect(
    fs.readFileSync(join((await deb('demo', w.ledger, '--no-serve')).site, 'index.html'), 'utf8'),
  ).toContain('cart total');
  expect([(await deb('term', 'new', 't', '--detach')).name, (await deb('term', 'kill', 't')).name]).toEqual([
    't',
    't',
  ]);
  w.exec('grep', ['-rlF', '-e', env.GH_TOKEN, '-e', privateKey.split('\n')[1], 'root'], { status: 1 });

  const signature = async (...flags) => (await deb('redact', 'rules', ...flags)).signature.status;
  const keyFlag = (key) => ['--public-key', writeFile(w.path('key.pem'), key)];
  expect([
    await signature(),
    await signature(...keyFlag(publicKey)),
    await signature(...keyFlag(generateKeyPairSync('ed25519', PEM).publicKey)),
  ]).toEqual(['verified', 'verified', 'invalid']);
  expect(w.json(['redact', 'rules']).signature.status).toBe('unsigned');
  sh('sed -i s/REDACTED_/HIDDEN_/g root/usr/lib/daybook/dist/program.cjs');
  expect(await signature()).toBe('invalid');

  const offer = await startReleases(w);
  const archiveOf = (next, claimed = next) => {
    const folder = `next/daybook/versions/${next}`;
    sh(
      `rm -rf next; mkdir -p ${folder}; cd ${folder}; from=${w.path('daybook/current')}; cp -R $from/dist $from/content $from/package.json .`,
    );
    writeFile(
      w.path(folder, 'dist/build.json'),
      JSON.stringify({ ...thisBuild(), version: claimed, package: 'archive', repository: 'team/daybook' }),
    );
    // Standing in for Node and the dependencies keeps these archives small.
    const node = `#!/bin/sh\nexec ${process.execPath} "$@"\n`;
    fs.chmodSync(writeFile(w.path(folder, 'node'), node), 0o755);
    return sh('tar -C next -c daybook | gzip -1', { encoding: 'buffer' });
  };
  fs.symlinkSync(packagePath('node_modules'), w.path('node_modules'));
  const good = archiveOf('99.0.0');
  for (const [bytes, sum, message] of [
    [good, '0'.repeat(64), 'does not match its checksum'],
    [good.subarray(0, 5000), undefined, 'does not run here'],
    [archiveOf('99.0.0', '98.0.0'), undefined, 'it says it is 98.0.0'],
  ]) {
    offer('99.0.0', 'tar.gz', bytes, sum);
    expect((await archive('update')).error.message).toContain(message);
    expect([(await archive('--version')).version, sh('ls daybook/versions')]).toEqual([
      version,
      `${version}\n`,
    ]);
  }
  await archive('mcp', 'install', 'cursor', '--ledger', w.ledger);
  offer('99.0.0', 'tar.gz', good);
  expect(await archive('update', '--check')).toMatchObject({ available: true, updated: false });
  expect(await archive('update')).toMatchObject({ current: version, latest: '99.0.0', updated: true });
  expect(await archive('update')).toMatchObject({ current: '99.0.0', available: false });
  expect((await archive('mcp', 'status', 'cursor', '--ledger', w.ledger)).clients[0].status).toBe(
    'installed',
  );

  offer('99.0.0', 'deb', Buffer.from('A package'));
  expect((await deb('update')).install_with).toBe(
    `sudo apt install ${w.home}/.daybook/updates/daybook-99.0.0-${SYSTEM}.deb`,
  );
});

test('the Windows installer is per user', (context) => {
  for (const name of ['wixl', 'msiinfo']) requireProgram(context, name, 'apt install wixl msitools');
  const w = new World();
  writeFile(w.path('daybook/dist/build.json'), '{"version": "1.2.3"}');
  writeFile(w.path('daybook/bin/daybook.cmd'), '');
  w.exec('tar', ['-czf', 'daybook-win32-x64.tar.gz', 'daybook']);
  w.exec(process.execPath, [packagePath('scripts/release-msi.mjs'), 'daybook-win32-x64.tar.gz']);
  w.exec('sha256sum', ['--check', 'daybook-win32-x64.msi.sha256']);
  const table = (name) => w.exec('msiinfo', ['export', 'daybook-win32-x64.msi', name]).stdout;
  expect(table('Property')).toContain('ProductVersion\t1.2.3');
  expect(table('Property')).not.toContain('ALLUSERS');
  expect([table('Directory'), table('File')]).toEqual([
    expect.stringContaining('Programs\tLocalAppDataFolder'),
    expect.stringContaining('daybook.cmd'),
  ]);
});

test('the pipeline is valid, releases only an untagged version, and stops when nothing was built', () => {
  const content = fs.readFileSync(packagePath('.github/workflows/release.yml'), 'utf8');
  expect(
    parseWorkflow({ name: 'release.yml', content }, new NoOperationTraceWriter()).context.errors.getErrors(),
  ).toEqual([]);
  const [w, { prepare, publish }] = [new World(), parse(content).jobs];
  const step = ({ steps }, status = 0) => {
    const env = { GITHUB_OUTPUT: writeFile(w.path('output'), '') };
    w.exec('bash', ['-ec', steps.find(({ run }) => run).run], { cwd: w.ledger, env, status });
    return fs.readFileSync(env.GITHUB_OUTPUT, 'utf8');
  };
  w.git(w.dir, 'init', '-q', w.ledger);
  w.git(w.ledger, 'remote', 'add', 'origin', w.ledger);
  w.commit({ 'package.json': fs.readFileSync(packagePath('package.json')) });
  w.git(w.ledger, 'tag', `v${version}`);
  expect(step(prepare)).toBe('');
  w.exec('npm', ['run', 'version:next'], { cwd: w.ledger });
  expect(step(prepare)).toBe(`tag=v${version.replace(/\d+$/, (last) => Number(last) + 1)}\n`);

  step(publish, 1);
  for (const system of ['linux', 'macos'])
    for (const name of ['d.tgz', `${system}.tar.gz`]) {
      writeFile(join(w.ledger, 'built', system, name), system);
      writeFile(join(w.ledger, 'built', system, `${name}.sha256`), `${hash('sha256', system)}  ${name}\n`);
    }
  step(publish);
  expect(fs.readdirSync(join(w.ledger, 'release'))).toHaveLength(6);
});
