import type { GitConfig } from './config.js';
import { git } from './run.js';

/** The hash function that names a repository's objects. Two repositories exchange commits only if they share it. */
export type ObjectFormat = 'sha1' | 'sha256';

export const objectFormatOf = (config: GitConfig): ObjectFormat =>
  config.get('extensions.objectformat') === 'sha256' ? 'sha256' : 'sha1';

/** Without the git program, Daybook can read refs only from files. A git that knows no other format ignores this. */
export const REFS_IN_FILES = { GIT_DEFAULT_REF_FORMAT: 'files' };

export interface InitOptions {
  bare?: boolean;
  /** SHA-1 by default, whatever git's own default is, because every host takes it. */
  objectFormat?: ObjectFormat;
}

export async function initRepository(dir: string, { bare = false, objectFormat = 'sha1' }: InitOptions = {}) {
  const args = ['init', '--quiet', `--object-format=${objectFormat}`, ...(bare ? ['--bare'] : [])];
  await git('.', [...args, '--', dir], { env: REFS_IN_FILES });
}
