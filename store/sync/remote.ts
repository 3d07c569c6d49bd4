import { DaybookError } from '../errors.js';
import { readGitConfig } from '../git/config.js';
import { checkedOutRef } from '../git/repository.js';
import { Snapshot } from '../git/snapshot.js';
import { BRANCH } from '../ledger/create.js';
import type { Ledger } from '../ledger/ledger.js';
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
