import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { DaybookError } from '../../store/base/errors.js';
import { readIfThere } from '../../store/base/files.js';
import { importModule } from '../../store/base/import-module.js';
import { packagePath } from '../../store/base/package.js';
import type { createExports } from '../adapter.js';
import type { Locals, Part } from '../page.js';

type Renderer = ReturnType<typeof createExports>;

const compiled = (path: string) => packagePath(`dist/site/${path}`);

/** Fingerprints of the code that makes pages, and of the files that browsers load. */
export function compiledVersions() {
  const versions = readIfThere(compiled('versions.json'));
  if (versions) return JSON.parse(versions.toString()) as { renderer: string; assets: string };
  throw new DaybookError('no-renderer', {
    message: 'This copy of Daybook was built without its site.',
    fix: `Run \`npm run build\` in ${packagePath('')}.`,
  });
}

let renderer: Promise<Renderer> | undefined;

export async function render(locals: Locals) {
  renderer ??= importModule<Renderer>(pathToFileURL(compiled('renderer.js')).href);
  return (await renderer).render(locals);
}

export const readAsset = (name: string) => fs.readFileSync(compiled(`assets/${name}`));

export const readLockScript = (name: string) => fs.readFileSync(compiled(`lock/${name}`), 'utf8');

/** Named after its content, so that browsers may keep it for ever. */
export const assetFolder = () => `assets/${compiledVersions().assets}/`;

export const assetsPart = (): Part => ({
  key: assetFolder(),
  revision: 'fixed',
  *files() {
    for (const name of fs.readdirSync(compiled('assets')).sort()) {
      yield { path: this.key + name, content: readAsset(name) };
    }
  },
});
