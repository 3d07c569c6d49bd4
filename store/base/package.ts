import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

// Tests run this file from store/base/, and the bundles from dist/.
const TO_PACKAGE = import.meta.url.endsWith('.ts') ? '../../' : '../';

/** A file of the installed package. */
export const packagePath = (path: string) => fileURLToPath(new URL(TO_PACKAGE + path, import.meta.url));

export interface Build {
  version: string;
  commit: string | null;
  built_at: string;
  package: 'npm' | 'archive' | 'deb' | 'dmg' | 'msi';
  /** Where its releases are on GitHub, as owner/name. */
  repository?: string;
  signed_rules?: { signature: string; public_key: string };
}

let build: Build | undefined;
export const thisBuild = () =>
  (build ??= JSON.parse(fs.readFileSync(packagePath('dist/build.json'), 'utf8')) as Build);

export function describeBuild() {
  const { version, commit, built_at } = thisBuild();
  return `${version} (commit ${commit?.slice(0, 12) ?? 'unknown'}, built ${built_at})`;
}

/** The folder of an unpacked release archive, if this runs from one of its versions. */
export function archiveRoot() {
  const versions = resolve(packagePath('..'));
  return basename(versions) === 'versions' && fs.existsSync(join(versions, '../current'))
    ? dirname(versions)
    : undefined;
}

/** Node and Daybook's script, by paths that are still right after an update. For hooks and other programs' settings. */
export function lastingCommand(): [node: string, script: string] {
  const root = archiveRoot();
  return root
    ? [join(root, 'current/node'), join(root, 'current/dist/daybook.cjs')]
    : [process.execPath, packagePath('dist/daybook.cjs')];
}
