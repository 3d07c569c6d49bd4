import { checkedOutRef } from '../../git/refs.js';
import { DURABLY, git } from '../../git/run.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Rewriter } from './rewrite.js';

const STASH = 'refs/stash';

const pairsIn = (listed: string) =>
  Array.from(listed.matchAll(/^(\w+) (.*)$/gm), ([, id = '', name = '']) => ({ id, name }));

/** Every ref but the checked-out branch, and every stash, oldest first. */
export async function otherRefs({ dir, repository }: Ledger) {
  const format = '--format=%(if)%(symref)%(then)%(else)%(objectname) %(refname)%(end)';
  const refs = pairsIn(await git(dir, ['for-each-ref', format]));
  const hasStash = refs.some(({ name }) => name === STASH);
  const listStashes = ['log', '--walk-reflogs', '--no-show-signature', '--format=%H %gs', STASH, '--'];
  const branch = checkedOutRef(repository);
  return {
    refs: refs.filter(({ name }) => name !== STASH && name !== branch),
    stashes: hasStash ? pairsIn(await git(dir, listStashes)).reverse() : [],
  };
}

/** Moves them to what `rewriter` has made of them. */
export async function moveOtherRefs(
  { dir }: Ledger,
  { refs, stashes }: Awaited<ReturnType<typeof otherRefs>>,
  { rewritten, newId, hider }: Rewriter,
) {
  const updates = refs.flatMap(({ id, name }) =>
    rewritten.has(id) ? `update ${name} ${newId(id)} ${id}\n` : [],
  );
  if (updates.length) await git(dir, [...DURABLY, 'update-ref', '--stdin'], { input: updates.join('') });
  if (!stashes.some(({ id }) => rewritten.has(id))) return;
  // The new stashes are stored before the old ones go, so that an interruption loses none.
  for (const { id, name } of stashes)
    await git(dir, [...DURABLY, 'update-ref', '--create-reflog', '-m', hider.text(name), STASH, newId(id)]);
  for (let left = stashes.length; left > 0; left--)
    await git(dir, [...DURABLY, 'reflog', 'delete', '--rewrite', `${STASH}@{${stashes.length}}`]);
}
