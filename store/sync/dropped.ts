// What a force push took from the remote must not go back by itself, since it may hold a secret; nor may it
// be lost, since the push may have been a mistake. It waits under a ref until a person decides.
import { clip } from '../base/text/clip.js';
import { DURABLY, git } from '../git/run.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { PURGES } from '../ledger/purges.js';
import { copyUnits, type Edits } from '../records/kind/edits.js';
import type { Note } from '../records/kind/notes.js';
import { isRecord, unitsOf } from '../records/kinds.js';
import type { Divergence } from './divergence.js';

export const DROPPED = 'refs/daybook/dropped';

export const DROPPED_ADVICE =
  'If that was a mistake, `daybook sync --restore` sends the sessions, runs and rows again. If it removed a secret, `daybook sync --forget` deletes them here too.';

/** A force push that undid a purge was no removal of a secret, and forgetting would only lose records. */
export const UNDONE_PURGE_ADVICE =
  'It came from a clone that had missed a purge. Run `daybook redact purge --again`, and then `daybook sync --restore`.';

/** The refs that hold what the remote's history lost. */
export const droppedRefs = async ({ dir }: Ledger) =>
  (await git(dir, ['for-each-ref', '--format=%(refname)', DROPPED])).split('\n').filter(Boolean);

/** The units that `before` had been given since `common`, and that `now` lacks or has in another version. */
export async function unitsLost(before: Snapshot, now: Snapshot, common: Snapshot) {
  const pushed = unitsOf(await before.changesSince(common));
  const changed = unitsOf((await now.changesSince(before)).filter((change) => change.before));
  return [...changed].filter((unit) => pushed.has(unit));
}

/** Returns the edits that give the remote its purges again. They hold no secret, and keep one from being stored. */
export async function keepDropped(
  ledger: Ledger,
  dropped: string,
  { common, theirs }: Divergence,
): Promise<{ note: Note; purges: Edits }> {
  const message = "The remote's history was rewritten, and this clone now follows it.";
  const before = await ledger.at(dropped);
  const all = await unitsLost(before, theirs, common);
  const purges = await copyUnits(
    before,
    all.filter((unit) => unit.startsWith(`${PURGES}/`)),
  );
  const lost = all.filter((unit) => !purges.has(unit));
  if (lost.length === 0) return { note: { path: '', message }, purges };
  const ref = `${DROPPED}/${dropped.slice(0, 12)}`;
  await git(ledger.dir, [...DURABLY, 'update-ref', ref, dropped]);
  const advice = purges.size ? UNDONE_PURGE_ADVICE : DROPPED_ADVICE;
  const forFiles = lost.every(isRecord) ? '' : ` To get another file back: git checkout ${ref} -- FILE`;
  const kept = `What it lost or changed is kept in ${ref} and was not sent: ${clip(lost.join(', '), 300)}.`;
  return { note: { path: DROPPED, message: `${message} ${kept} ${advice}${forFiles}` }, purges };
}
