import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../store/base/package.js';
import { copyCheckout } from '../support/checkout.js';
import { npmSettings } from '../support/scratch.js';
import { World, writeFile } from '../support/world.js';

const ROOT = packagePath('');

const npm = (w, cwd, ...args) =>
  w.exec('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline'], { cwd, env: npmSettings() }).stdout;

/** Installs the package in a project of its own, and runs the demo from there. */
function installAndTry(w, spec) {
  const project = w.path('project');
  writeFile(join(project, 'package.json'), '{"type": "module"}');
  npm(w, project, 'install', spec);
  const demo = JSON.parse(
    w.exec(join(project, 'node_modules/.bin/daybook'), ['demo', w.ledger, '--no-serve', '--json']).stdout,
  );
  expect(fs.readFileSync(join(demo.site, 'index.html'), 'utf8')).toContain('cart total');
  expect(fs.existsSync(join(demo.site, 'pagefind/pagefind.js'))).toBe(true);
  return project;
}

test('installed from `npm pack`, it runs the demo and offers a typed library', () => {
  const w = new World();
  const copy = w.path('copy');
  const manifest = JSON.parse(fs.readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of ['dist', 'content']) fs.cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  // Packing the checkout itself would build it again, under the feet of the other tests.
  writeFile(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const [{ filename }] = JSON.parse(npm(w, copy, 'pack', '--json'));
  const project = installAndTry(w, join(copy, filename));

  const { packages } = JSON.parse(fs.readFileSync(join(project, 'package-lock.json'), 'utf8'));
  expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([]);
  expect(
    w.exec('grep', ['-rlF', fs.realpathSync(ROOT), join(project, 'node_modules/daybook')], { status: 1 })
      .stdout,
  ).toBe('');

  const program = `import { openLedger } from 'daybook';
    const ledger = await openLedger(${JSON.stringify(w.ledger)});
    const sessions: number = (await ledger.stats()).sessions;
    // @ts-expect-error There is no such grouping.
    await ledger.stats({ by: 'colour' }).catch(() => console.log(sessions));`;
  writeFile(join(project, 'use.ts'), program);
  const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node', '--skipLibCheck'];
  w.exec(join(ROOT, 'node_modules/.bin/tsc'), ['use.ts', '--strict', '--module', 'nodenext', ...types], {
    cwd: project,
  });
  expect(Number(w.exec(process.execPath, ['use.js'], { cwd: project }).stdout)).toBe(
    w.json(['stats']).sessions,
  );
});

test('installed from a git URL, it runs the demo', () => {
  const w = new World();
  const source = copyCheckout(w, w.path('source'));
  w.git(source, 'init', '-q');
  w.commit({}, { ledger: source });
  installAndTry(w, `git+file://${source}`);
});
