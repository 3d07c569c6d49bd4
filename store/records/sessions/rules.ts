import { isAbsolute } from 'node:path';
import type { Ledger } from '../../ledger/ledger.js';
import { loadRedactor } from '../../ledger/redactor.js';
import type { SessionMeta } from './meta.js';
import { projectOf } from './project.js';

/**
 * Today's rules for a stored session. Its repository's rules come from the folder that it ran in, if this
 * machine has or had it, and from `here` if that is a checkout of its project.
 */
export async function redactorFor(ledger: Ledger, { project_id, cwd, branch }: SessionMeta, here?: string) {
  const folders = cwd && isAbsolute(cwd) ? [cwd] : [];
  if (here && (await projectOf({ cwd: here })).project_id === project_id) folders.unshift(here);
  return loadRedactor(ledger, { folders, branch });
}
