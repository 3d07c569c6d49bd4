import fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import manifest from '../../../package.json' with { type: 'json' };
import { readIfThere } from '../../../store/base/files.js';
import { packagePath, thisBuild } from '../../../store/base/package.js';
import { packagedFiles } from '../../../store/base/packaged-files.js';

/** Compiled code fits only the Node that made it. */
const LEFT_OUT = /^\.cache\/|\.v8$/;

function installedVersion(name: string) {
  const folders = createRequire(packagePath('package.json')).resolve.paths(name) ?? [];
  const found = folders.map((folder) => readIfThere(join(folder, name, 'package.json'))).find(Boolean);
  return found && (JSON.parse(found.toString()) as { version: string }).version;
}

/** This very Daybook as an npm package, with its dependencies at the versions that it has now. Packing it twice gives the same bytes. */
export async function packThisDaybook() {
  const { scripts, devDependencies, ...kept } = manifest;
  const dependencies = Object.fromEntries(
    Object.entries(kept.dependencies).map(([name, range]) => [name, installedVersion(name) ?? range]),
  );
  const files = new Map<string, string | Buffer>([
    ['package.json', JSON.stringify({ ...kept, dependencies }, null, 2)],
  ]);
  for (const folder of ['dist', 'content'])
    for (const [path, content] of await packagedFiles(folder))
      if (!LEFT_OUT.test(path)) files.set(`${folder}/${path}`, content);
  files.set('dist/build.json', JSON.stringify({ ...thisBuild(), package: 'npm' }));
  for (const name of ['LICENSE', 'README.md']) files.set(name, readIfThere(packagePath(name)) ?? '');

  const cwd = fs.mkdtempSync(join(tmpdir(), 'daybook-pack-'));
  try {
    for (const [path, content] of files) {
      fs.mkdirSync(dirname(join(cwd, path)), { recursive: true });
      fs.writeFileSync(join(cwd, path), content);
      fs.chmodSync(join(cwd, path), 0o644);
    }
    const { create } = await import('tar');
    return await buffer(
      create(
        { cwd, prefix: 'package', gzip: true, portable: true, mtime: new Date('2000-01-01') },
        [...files.keys()].sort(),
      ),
    );
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}
