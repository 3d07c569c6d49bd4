// The only place where Daybook replaces what a remote has.
import { DaybookError } from '../base/errors.js';
import type { Ledger } from '../ledger/ledger.js';
import { requireAnswer } from './network.js';
import { listRefs, push, pushError, verdictIn } from './push.js';
import type { Remote } from './remote.js';

/** The remote's branches and tags, any of which may hold on to old history. Their objects are fetched, and no ref moves. */
export async function fetchAllRefs({ dir }: Ledger, remote: Remote) {
  const refs = await listRefs(dir, remote, remote.name, ['refs/heads/*', 'refs/tags/*']);
  const options = [
    '--progress',
    '--no-tags',
    '--no-write-fetch-head',
    '--no-recurse-submodules',
    '--no-auto-gc',
  ];
  if (refs.size > 1)
    await requireAnswer(dir, remote, ['fetch', ...options, '--refmap=', '--', remote.name, ...refs.keys()]);
  return refs;
}

/** Moves all the refs or none, and only from where `before` saw them. False means that somebody pushed meanwhile. */
export async function replaceHistory(
  { dir }: Ledger,
  remote: Remote,
  before: ReadonlyMap<string, string>,
  updates: ReadonlyMap<string, string>,
) {
  const leases = new Map([...before].filter(([ref]) => updates.has(ref)));
  const { ok, stdout, reason } = await push(dir, remote, { remote: remote.name, updates, leases });
  if (ok) return true;
  if (verdictIn(stdout)) {
    const now = await listRefs(dir, remote, remote.name, [...leases.keys()]);
    if ([...leases].some(([ref, id]) => now.get(ref) !== id)) return false;
  }
  const error = pushError(remote.url, stdout, reason);
  if (error.code !== 'push-refused') throw error;
  throw new DaybookError(error.code, {
    message: `${error.message}\nNothing was changed.`,
    fix: 'A purge needs a force push. Allow one for now, in the branch protection or receive.denyNonFastForwards, and try again. Rotate the key without waiting for that.',
  });
}
