import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError } from '../base/errors.js';
import { withLock } from '../base/lock.js';
import { clearAbandonedRefLocks } from '../git/abandoned-locks.js';
import { mergeBase, reaches } from '../git/history.js';
import { objectFormatOf } from '../git/init.js';
import { DURABLY, git } from '../git/run.js';
import { Snapshot } from '../git/snapshot.js';
import { hashFunctionFor } from '../git/trees.js';
import { parseSettings, SETTINGS_FILE } from '../ledger/format.js';
import type { Ledger } from '../ledger/ledger.js';
import { BRANCH, HARMLESS_NAME } from '../records/create.js';
import { clearAbandonedLocks, makeDefaultBranch } from './local-remote.js';
import { type Destination, hashMismatch, requireAnswer } from './network.js';
import { push, pushError, verdictIn } from './push.js';
import { lastSeenTip, refuseSideBranch, rememberUpstream, type Remote, trackingRef } from './remote.js';

export interface Fetched {
  /** With the branch that the remote turned out to use. */
  remote: Remote;
  /** What to build on. Where the remote lacks the branch, it is the tip last seen, or empty. */
  tip: Snapshot;
  hasBranch: boolean;
}

/** Runs `work` while no other process of this clone syncs. Writes go on meanwhile. */
export const asOnlySyncer = <T>(ledger: Ledger, work: () => Promise<T>) =>
  withLock(ledger.localPath('sync.lock'), work);

/** Fetches the ledger's branch. When it has not moved, that costs one `git ls-remote`. */
export async function fetchTip(ledger: Ledger, known: Remote): Promise<Fetched> {
  const listed = await listBranches(ledger.dir, known, known.name);
  const remote = {
    ...known,
    branch: listed.tips.has(known.branch) ? known.branch : (listed.main ?? known.branch),
  };
  refuseSideBranch(ledger, remote);
  const advertised = listed.tips.get(remote.branch);
  if (advertised && hashFunctionFor(advertised) !== objectFormatOf(remote.config))
    throw hashMismatch(remote.url);
  if (advertised && advertised !== (await lastSeenTip(ledger, remote)).commit) {
    await clearTrackingLock(ledger, remote);
    await requireAnswer(ledger.dir, remote, [
      ...['fetch', '--progress', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules'],
      ...['--no-auto-gc', '--', remote.name, `+refs/heads/${remote.branch}:${trackingRef(remote)}`],
    ]);
  }
  const seen = await lastSeenTip(ledger, remote);
  // Where the address has been corrected since, what was last seen is another repository's.
  const isOwn = advertised ?? (await mergeBase(ledger.dir, (await ledger.head()).commit, seen.commit));
  const tip = isOwn ? seen : Snapshot.empty(ledger.objects);
  await refuseForeign(tip, remote.url);
  await rememberUpstream(ledger, remote);
  return { remote, tip, hasBranch: advertised !== undefined };
}

/** Pushes a descendant of the fetched tip. False means that somebody else pushed first. */
export async function pushOnto(ledger: Ledger, { remote, tip, hasBranch }: Fetched, commit: string) {
  await clearTrackingLock(ledger, remote);
  const { ok, stdout, reason } = await push(ledger.dir, remote, {
    remote: remote.name,
    updates: new Map([[`refs/heads/${remote.branch}`, commit]]),
    isBuiltOn: async (theirs) =>
      theirs !== tip.commit && reaches(ledger.dir, (await fetchTip(ledger, remote)).tip.commit, commit),
  });
  if (ok) {
    if (!(await reaches(ledger.dir, (await lastSeenTip(ledger, remote)).commit, commit))) {
      await git(ledger.dir, [...DURABLY, 'update-ref', '--create-reflog', trackingRef(remote), commit]);
    }
    if (!hasBranch) await makeDefaultBranch(ledger, remote);
    // Two clones can make the very same commit, and only one of them has won.
    return !/^=\t/m.test(stdout);
  }
  const verdict = verdictIn(stdout);
  if (!verdict) throw pushError(remote.url, stdout, reason);
  if (/fetch first|non-fast-forward/.test(verdict)) return false;
  if (/cannot lock ref|failed to lock|data is locked/.test(verdict + reason)) {
    await clearAbandonedLocks(ledger, remote);
    return false;
  }
  const now = (await listBranches(ledger.dir, remote, remote.name)).tips.get(remote.branch);
  if (now !== (hasBranch ? tip.commit : undefined)) return false;
  throw pushError(remote.url, stdout, reason);
}

const TRIES = 12;

/** Repeats `attempt` for as long as it loses the race for the remote, which it says by returning undefined. */
export async function untilWon<T>(
  remote: Pick<Remote, 'url'>,
  attempt: () => Promise<T | undefined>,
): Promise<T> {
  for (let tries = 0; tries < TRIES; tries++) {
    const result = await attempt();
    if (result !== undefined) return result;
    await sleep(Math.random() * Math.min(1500, 25 * 2 ** tries));
  }
  throw new DaybookError('remote-busy', {
    message: `${remote.url} was changed or locked by somebody else on each of ${TRIES} tries.`,
    fix: 'Try again. If it stays so, run `daybook doctor --fix` in the remote, which may hold an abandoned lock.',
    retryable: true,
  });
}

export async function listBranches(cwd: string, destination: Destination, nameOrUrl: string) {
  const args = ['ls-remote', '--symref', '--', nameOrUrl, 'HEAD', 'refs/heads/*'];
  const listed = await requireAnswer(cwd, destination, args);
  const tips = new Map(
    Array.from(listed.matchAll(/^(\w+)\trefs\/heads\/(.+)$/gm), ([, id, name = '']) => [name, id]),
  );
  const head = /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(listed)?.[1];
  // A host's default branch may be one that nobody ever pushed.
  const [only] = tips.size === 1 ? tips.keys() : [];
  return { tips, main: tips.has(BRANCH) ? BRANCH : (head ?? only) };
}

/** Refuses a remote that holds a newer format, or something other than a ledger, such as code. */
export async function refuseForeign(tip: Snapshot, url: string) {
  const settings = await tip.read(SETTINGS_FILE);
  if (settings) {
    // A mistake in the file has to be received before anybody here can correct it.
    return parseSettings(settings, `${SETTINGS_FILE} at ${url}`).catch((error) => {
      if (error instanceof DaybookError && error.code === 'newer-format') throw error;
    });
  }
  if ([...(await tip.list('')).keys()].every((name) => HARMLESS_NAME.test(name))) return;
  throw new DaybookError('not-a-ledger', {
    message: `${url} is not a ledger: it holds other files, and no ${SETTINGS_FILE}.`,
    fix: 'A ledger needs a repository of its own. Check the address; `git remote set-url` changes it. Nothing was sent.',
  });
}

const clearTrackingLock = ({ repository }: Ledger, remote: Remote) =>
  clearAbandonedRefLocks(repository.gitDir, [trackingRef(remote)]);
