import { DaybookError } from '../base/errors.js';
import { readGitConfig } from '../git/config.js';
import { checkedOutRef } from '../git/refs.js';
import { tryGit } from '../git/run.js';
import { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { BRANCH } from '../records/create.js';
import type { Destination } from './network.js';
import { withoutCredentials } from './url.js';

/** The one place that a ledger is fetched from and pushed to. */
export interface Remote extends Destination {
  name: string;
  /** The ledger's branch there, which may have another name here. */
  branch: string;
  localBranch: string;
}

/** The branch's upstream, else `origin`, else the only remote. No network is used. */
export async function findRemote(ledger: Ledger, { interactive = false } = {}): Promise<Remote | undefined> {
  const config = await readGitConfig(ledger.dir);
  const localBranch = checkedOutRef(ledger.repository)?.replace('refs/heads/', '') ?? BRANCH;
  const names = [...config.keys()].flatMap((key) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
  if (names.length === 0) return undefined;

  const upstream = config.get(`branch.${localBranch}.remote`);
  const name = [upstream, 'origin', names.length === 1 && names[0]].find(
    (name) => name && names.includes(name),
  );
  if (!name) {
    throw new DaybookError('ambiguous-remote', {
      message: `The ledger has several remotes (${names.join(', ')}), and none is known to be its own.`,
      fix: `Choose one: git -C "${ledger.dir}" config branch.${localBranch}.remote NAME`,
    });
  }
  const followed = name === upstream ? config.get(`branch.${localBranch}.merge`) : undefined;
  const branch = followed?.replace('refs/heads/', '') ?? localBranch;
  const url = withoutCredentials(config.get(`remote.${name}.url`) ?? '');
  return { name, url, branch, localBranch, config, interactive };
}

export const trackingRef = ({ name, branch }: Remote) => `refs/remotes/${name}/${branch}`;

/** The remote's tip when it was last fetched or pushed to; empty if it never was. */
export const lastSeenTip = async ({ objects }: Ledger, remote: Remote | undefined) =>
  (remote && (await Snapshot.at(objects, trackingRef(remote)))) ?? Snapshot.empty(objects);

const upstreamOf = ({ name, branch }: Remote) =>
  Object.entries({ remote: name, merge: `refs/heads/${branch}` });

const follows = (remote: Remote, local: string) =>
  upstreamOf(remote).every(([key, value]) => remote.config.get(`branch.${local}.${key}`) === value);

/** Keeps an experiment on a branch of its own from being synced into the shared one. */
export function refuseSideBranch({ dir }: Ledger, remote: Remote) {
  const { config, localBranch } = remote;
  const followers = [...config.keys()]
    .flatMap((key) => /^branch\.(.+)\.merge$/.exec(key)?.[1] ?? [])
    .filter((local) => follows(remote, local));
  const [shared] = followers;
  if (!shared || followers.includes(localBranch)) return;
  throw new DaybookError('wrong-branch', {
    message: `The ledger is on the branch ${localBranch}, and it is ${shared} that is shared.`,
    fix: `Run \`git switch ${shared}\` in ${dir}, merge ${localBranch} if you want it shared, then sync again.`,
  });
}

export async function rememberUpstream({ dir }: Ledger, remote: Remote) {
  if (follows(remote, remote.localBranch)) return;
  // The next sync would find the same branch, so a locked config file is no reason to stop.
  for (const [key, value] of upstreamOf(remote))
    await tryGit(dir, ['config', `branch.${remote.localBranch}.${key}`, value]);
}
