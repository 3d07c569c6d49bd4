// What a force push took from the remote must not go back by itself, since it may hold a secret; nor may it
// be lost, since the push may have been a mistake. It waits under a ref until a person decides.
import { clip } from '../base/text/clip.js';
import { DURABLY, git } from '../git/run.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Note } from '../records/kind/notes.js';
import { isRecord, unitsOf } from '../records/kinds.js';
import type { Divergence } from './divergence.js';

export const DROPPED = 'refs/daybook/dropped';

export const DROPPED_ADVICE =
  'If that was a mistake, `daybook sync --restore` sends the sessions, runs and rows again. If it removed a secret, `daybook sync --forget` deletes them here too.';

/** The refs that hold what the remote's history lost. */
export const droppedRefs = async ({ dir }: Ledger) =>
  (await git(dir, ['for-each-ref', '--format=%(refname)', DROPPED])).split('\n').filter(Boolean);

export async function keepDropped(
  ledger: Ledger,
  dropped: string,
  { common, theirs }: Divergence,
): Promise<Note> {
  const message = "The remote's history was rewritten, and this clone now follows it.";
  const before = await ledger.at(dropped);
  const pushed = unitsOf(await before.changesSince(common));
  const lost = [...unitsOf((await theirs.changesSince(before)).filter((change) => change.before))].filter(
    (unit) => pushed.has(unit),
  );
  if (lost.length === 0) return { path: '', message };
  const ref = `${DROPPED}/${dropped.slice(0, 12)}`;
  await git(ledger.dir, [...DURABLY, 'update-ref', ref, dropped]);
  const forFiles = lost.every(isRecord) ? '' : ` To get another file back: git checkout ${ref} -- FILE`;
  return {
    path: DROPPED,
    message: `${message} What it lost or changed is kept in ${ref} and was not sent: ${clip(lost.join(', '), 300)}. ${DROPPED_ADVICE}${forFiles}`,
  };
}
