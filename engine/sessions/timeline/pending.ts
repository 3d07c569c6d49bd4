import fs from 'node:fs';
import type { Checkout } from '../../../store/git/checkout.js';
import { runGit, uncommittedPaths } from '../code-repository.js';
import { hasQueued, pendingMark } from '../hook/events.js';
import { isBusy, readWorkState, type WorkState, writeWorkState } from './timeline.js';

// Keeps track of a work tree's uncommitted files: those that hold an agent's work, and those of unknown authorship.

/** Keeps as pending only the files that still differ from HEAD, in the work tree or in a stash. */
export async function forgetCommitted(checkout: Checkout, state: WorkState) {
  if (state.pending.length === 0) return;
  const uncommitted = new Set(await uncommittedPaths(checkout));
  for (const stash of (await runGit(checkout, ['stash', 'list', '--format=%H']))
    .split('\n')
    .filter(Boolean)) {
    const listed = await runGit(checkout, [
      'stash',
      'show',
      '--include-untracked',
      '--name-only',
      '-z',
      stash,
    ]);
    for (const path of listed.split('\0')) uncommitted.add(path);
  }
  state.pending = state.pending.filter((path) => uncommitted.has(path));
}

/** Runs `forgetCommitted` on the saved state, for callers that are not handling a queued event. */
export async function settlePending(checkout: Checkout) {
  const state = readWorkState(checkout);
  if (state.pending.length === 0) return;
  await forgetCommitted(checkout, state);
  writeWorkState(checkout, state);
  markPending(checkout);
}

/** Creates or removes the `pending` file. Git's hooks start Node only while it exists. */
export function markPending(checkout: Checkout) {
  // A hook queues its event before it creates the file. Removing the file before checking the queue therefore misses
  // no event.
  if (!isBusy(readWorkState(checkout))) fs.rmSync(pendingMark(checkout), { force: true });
  if (isBusy(readWorkState(checkout)) || hasQueued(checkout)) fs.writeFileSync(pendingMark(checkout), '');
}

/** Marks the uncommitted changes as having unknown authors, since they were made while nothing was recording. */
export async function startWatching(checkout: Checkout) {
  const unseen = await uncommittedPaths(checkout).catch(() => undefined);
  const state = readWorkState(checkout);
  if (!unseen) writeWorkState(checkout, { ...state, has_gap: true });
  else if (unseen.length)
    writeWorkState(checkout, { ...state, unseen: [...new Set([...(state.unseen ?? []), ...unseen])] });
}
