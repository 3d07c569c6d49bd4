// The slow part of recording. Hooks start it in the background, and commands finish it before they read.
import fs from 'node:fs';
import { withLock } from '../../../store/base/lock.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { openLedger } from '../../../store/ledger/open.js';
import { noteFailure, recordingPath } from '../../../store/records/sessions/recording/machine.js';
import { workTreesOf } from '../code-repository.js';
import { hasQueued } from '../hook/events.js';
import { enabledRepositories } from '../install/registry.js';
import { catchUp } from '../links/catch-up.js';
import { waitingJobs } from '../links/jobs.js';
import { writeLink } from '../links/write.js';
import { withTimeline } from '../timeline/queue.js';
import { tryAndNote } from './failures.js';
import { finishRecording } from './file.js';
import {
  allRecordings,
  hasContent,
  hasDied,
  type Recording,
  removeRecording,
  statusOf,
} from './recording.js';

export const withFilingLock = <T>(work: () => Promise<T>) => withLock(recordingPath('filing.lock'), work);

/** Takes in what the hooks of these folders, or of all enabled ones, have queued, and files what is due. */
export async function finishWork(tops?: readonly string[], { isAfterHook = false } = {}) {
  if (!fs.existsSync(recordingPath())) return;
  const checkouts = tops ? tops.flatMap((top) => findCheckout(top) ?? []) : await allWorkTrees();
  for (const checkout of checkouts)
    if (hasQueued(checkout)) await withTimeline(checkout, () => Promise.resolve());
  // After a hook there is no search for commits, because the next commit's own hook may be about to report it more
  // exactly.
  const repositories = new Map(
    checkouts.filter(readEnabled).map((checkout) => [checkout.commonDir, checkout]),
  );
  for (const checkout of isAfterHook ? [] : repositories.values())
    await tryAndNote('Looking for new commits', checkout.top, () => catchUp(checkout));
  await withFilingLock(async () => {
    for (const { file, job } of waitingJobs()) {
      const link = () => withLedger(job.ledger, (ledger) => writeLink(ledger, job));
      // Later jobs may build on one that failed, but need not wait for it.
      if (await tryAndNote('Linking a commit', job.top, link)) fs.rmSync(file, { force: true });
    }
    for (const recording of allRecordings()) await fileIfEnded(recording);
  });
}

async function allWorkTrees() {
  return (
    await Promise.all(enabledRepositories().map((checkout) => workTreesOf(checkout).catch(() => [])))
  ).flat();
}

export async function withLedger<T>(dir: string, work: (ledger: Ledger) => Promise<T>) {
  const ledger = await openLedger(dir);
  return work(ledger).finally(() => ledger.close());
}

/** An agent may write a last few records as it exits, so a recording is filed once more when its process has gone. */
async function fileIfEnded(recording: Recording) {
  const { short_id, top, stopped } = recording;
  const status = statusOf(recording);
  const isGone = hasDied(recording);
  const what = `Filing session ${short_id}`;
  if (status === 'recording' || status === 'local' || (status === 'uploaded' && !isGone)) return;
  let outcome = 'ghost';
  const finish = async (ledger: Ledger) => (outcome = await finishRecording(ledger, recording));
  const isDue = hasContent(recording) && !(stopped && status === 'uploaded');
  if (isDue && !(await tryAndNote(what, top, () => withLedger(recording.ledger, finish)))) return;
  noteFailure(what, top, undefined);
  if (isGone && outcome !== 'local') removeRecording(short_id, recording.seen_at);
}
