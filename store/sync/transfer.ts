import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError } from '../errors.js';
import { clearAbandonedLock } from '../git/abandoned-locks.js';
import { repositoryAt } from '../git/repository.js';
import { DURABLY, git, tryGit } from '../git/run.js';
import type { Snapshot } from '../git/snapshot.js';
import { BRANCH, HARMLESS_NAME } from '../ledger/create.js';
import { parseSettings, SETTINGS_FILE } from '../ledger/format.js';
import type { Ledger } from '../ledger/ledger.js';
import { withLock } from '../lock.js';
import { askRemote, connectionError, type Destination, requireAnswer } from './network.js';
import { lastSeenTip, type Remote, trackingRef } from './remote.js';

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
  const remote = await followBranch(ledger, known, listed);
  const advertised = listed.tips.get(remote.branch);
  if (advertised && advertised !== (await lastSeenTip(ledger, remote)).commit) {
    await clearTrackingLock(ledger, remote);
    await requireAnswer(ledger.dir, remote, [
      ...['fetch', '--progress', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules'],
      ...['--no-auto-gc', '--', remote.name, `+refs/heads/${remote.branch}:${trackingRef(remote)}`],
    ]);
  }
  const tip = await lastSeenTip(ledger, remote);
  await refuseForeign(tip, remote.url);
  return { remote, tip, hasBranch: advertised !== undefined };
}

/** Pushes a descendant of the fetched tip. False means that somebody else pushed first. */
export async function pushOnto(ledger: Ledger, { remote, tip, hasBranch }: Fetched, commit: string) {
  await clearTrackingLock(ledger, remote);
  const { ok, stdout, reason } = await askRemote(ledger.dir, remote, [
    ...['push', '--porcelain', '--progress', '--no-follow-tags', '--recurse-submodules=no'],
    ...['--', remote.name, `${commit}:refs/heads/${remote.branch}`],
  ]);
  if (ok) {
    if ((await lastSeenTip(ledger, remote)).commit === tip.commit) {
      await git(ledger.dir, [...DURABLY, 'update-ref', '--create-reflog', trackingRef(remote), commit]);
    }
    // Two clones can make the very same commit, and only one of them has won.
    return !/^=\t/m.test(stdout);
  }
  const verdict = /^!\t.*\t(.*)$/m.exec(stdout)?.[1];
  if (!verdict) throw connectionError(remote.url, reason);
  if (/fetch first|non-fast-forward/.test(verdict)) return false;
  if (/cannot lock ref|failed to lock/.test(verdict + reason)) {
    await clearLocksOfLocalRemote(ledger, remote);
    return false;
  }
  const now = (await listBranches(ledger.dir, remote, remote.name)).tips.get(remote.branch);
  if (now !== (hasBranch ? tip.commit : undefined)) return false;
  throw new DaybookError('push-refused', {
    message: `${remote.url} refused the push: ${verdict} ${reason}`,
    fix: `The remote must be a bare repository that lets you push to ${remote.branch}. Put that right, then sync again.`,
  });
}

const TRIES = 12;

/** Repeats `attempt` for as long as it loses the race for the remote, which it says by returning undefined. */
export async function untilWon<T>(remote: Remote, attempt: () => Promise<T | undefined>): Promise<T> {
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
  return { tips, main: head ?? (tips.has(BRANCH) ? BRANCH : only) };
}

async function followBranch(ledger: Ledger, known: Remote, listed: Awaited<ReturnType<typeof listBranches>>) {
  const { config, name, localBranch } = known;
  const branch = listed.tips.has(known.branch) ? known.branch : (listed.main ?? known.branch);
  const upstream = { remote: name, merge: `refs/heads/${branch}` };
  const follows = (local: string) =>
    Object.entries(upstream).every(([key, value]) => config.get(`branch.${local}.${key}`) === value);
  if (follows(localBranch)) return known;

  const other = [...config.keys()]
    .flatMap((key) => /^branch\.(.+)\.merge$/.exec(key)?.[1] ?? [])
    .find(follows);
  if (other) {
    throw new DaybookError('wrong-branch', {
      message: `The ledger is on the branch ${localBranch}, and it is ${other} that is shared.`,
      fix: `Run \`git switch ${other}\` in ${ledger.dir}, merge ${localBranch} if you want it shared, then sync again.`,
    });
  }
  // This only spares the next sync a guess, so a locked config file is no reason to stop.
  for (const [key, value] of Object.entries(upstream)) {
    await tryGit(ledger.dir, ['config', `branch.${localBranch}.${key}`, value]);
  }
  return { ...known, branch };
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
  clearAbandonedLock(join(repository.gitDir, `${trackingRef(remote)}.lock`));

// A remote on this machine is served by a child of ours, which is killed when we are.
async function clearLocksOfLocalRemote({ dir }: Ledger, { url, branch }: Remote) {
  const found = repositoryAt(resolve(dir, url.replace(/^file:\/\//, '')));
  if (!found?.bare) return;
  for (const ref of [`refs/heads/${branch}`, 'HEAD']) await clearAbandonedLock(join(found.gitDir, `${ref}.lock`));
}
