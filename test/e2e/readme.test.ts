import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { packagePath } from '../../store/base/package.js';
import { copyCheckout } from '../support/checkout.js';
import { npmSettings } from '../support/scratch.js';
import { ClaudeSession } from '../support/transcripts.js';
import { World } from '../support/world.js';

const read = (page) => fs.readFileSync(packagePath(page), 'utf8');

async function frontPageOf(w, line, options) {
  const server = w.spawn('sh', ['-c', line], options);
  const address = () => /http:\/\/\S+\//.exec(server.stdout)?.[0];
  await vi.waitUntil(() => address() || server.child.exitCode !== null, { timeout: 400_000 });
  expect(address(), server.stderr).toBeDefined();
  const page = await (await fetch(address())).text();
  await server.killGroup();
  return page;
}

test("the README's commands do what it says", async () => {
  const w = new World();
  new ClaudeSession().prompt('Mend my own fence').answer('Mended.').write(w.home);
  const cwd = copyCheckout(w, w.path('checkout'));
  // The package's tests install and build from nothing. Here the packages and the build are borrowed.
  fs.cpSync(packagePath('dist'), join(cwd, 'dist'), { recursive: true });
  fs.symlinkSync(packagePath('node_modules'), join(cwd, 'node_modules'));
  fs.utimesSync(join(cwd, 'package-lock.json'), 0, 0);
  fs.rmSync(w.path('bin/daybook'));
  const options = { cwd, env: { ...npmSettings(), npm_config_prefix: w.dir } };

  const printed = {};
  for (const [, block] of read('README.md').matchAll(/```sh\n(.*?)\n```/gs)) {
    for (const line of block.split('\n').map((line) => line.replace(/ +#.*/, ''))) {
      if (/ (start|serve)$/.test(line)) printed[line] = await frontPageOf(w, line, options);
      else if (line !== 'npm test') printed[line] = w.exec('sh', ['-c', line], options).stdout;
    }
  }
  expect(printed).toMatchObject({
    'npm start': expect.stringContaining('cart total'),
    'daybook init': expect.stringContaining(join(w.home, '.daybook/ledger')),
    'daybook import': expect.stringContaining('Imported 1 session'),
    'daybook stats --by project': expect.stringMatching(/\$\d/),
    'daybook serve': expect.stringContaining('Mend my own fence'),
  });
  expect(printed['npm start']).not.toContain('Mend my own fence');
});
