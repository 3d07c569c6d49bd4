import { isAbsolute } from 'node:path';
import type { Ledger } from '../ledger/ledger.js';
import { loadRedactor } from '../ledger/redactor.js';
import type { SessionMeta } from './meta.js';
import { projectOf } from './project.js';

/**
 * Today's rules for a stored session. Its repository's rules come from `here` if that is a checkout of
 * its project, else from the folder that it ran in, if this machine has it.
 */
export async function redactorFor(ledger: Ledger, { project_id, cwd }: SessionMeta, here?: string) {
  if (here && (await projectOf({ cwd: here })).project_id === project_id) return loadRedactor(ledger, here);
  return loadRedactor(ledger, cwd && isAbsolute(cwd) ? cwd : undefined);
}
