import { codeOf, DaybookError } from '../base/errors.js';
import { type Answer, askRemote, connectionError, type Destination, requireAnswer } from './network.js';

export interface Push {
  /** A remote's name or address. */
  remote: string;
  /** The object that each of the remote's refs is to name. */
  updates: ReadonlyMap<string, string>;
  /** What refs must name now. Those may be moved to any commit, and either all of them move or none. */
  leases?: ReadonlyMap<string, string>;
  /** Whether a commit that somebody pushed afterwards builds on ours. */
  isBuiltOn?: (theirs: string) => Promise<boolean>;
}

/** The remote's refs that match the patterns, with the objects that they name. */
export async function listRefs(cwd: string, destination: Destination, remote: string, patterns: string[]) {
  const listed = await requireAnswer(cwd, destination, ['ls-remote', '--refs', '--', remote, ...patterns]);
  return new Map(Array.from(listed.matchAll(/^(\w+)\t(.+)$/gm), ([, id = '', ref = '']) => [ref, id]));
}

/**
 * A hook on the remote may hold a push in silence, before it lands or after. So the push is waited for as
 * long as the remote answers other questions, and the remote is asked before it is called a failure.
 */
export async function push(cwd: string, destination: Destination, request: Push): Promise<Answer> {
  const { remote, updates, leases = new Map<string, string>(), isBuiltOn } = request;
  let hasLanded = false;
  let isAnswering = true;
  const look = async () => {
    isAnswering = false;
    const now = await listRefs(cwd, destination, remote, [...updates.keys()]);
    isAnswering = true;
    for (const [ref, ours] of updates) {
      const theirs = now.get(ref);
      if (theirs !== ours && !(theirs && (await isBuiltOn?.(theirs)))) return false;
    }
    return (hasLanded = true);
  };
  const args = [
    ...['push', '--porcelain', '--progress', '--no-follow-tags', '--recurse-submodules=no'],
    ...Array.from(leases, ([ref, id]) => `--force-with-lease=${ref}:${id}`),
    ...(leases.size > 1 ? ['--atomic'] : []),
    ...['--', remote, ...Array.from(updates, ([ref, id]) => `${id}:${ref}`)],
  ];
  try {
    return await askRemote(cwd, destination, args, { isWorthWaiting: async () => !(await look()) });
  } catch (error) {
    if (codeOf(error) !== 'remote-unreachable') throw error;
    if (hasLanded || (isAnswering && (await look().catch(() => false))))
      return { ok: true, stdout: '', reason: '' };
    throw error;
  }
}

/** What git says of the first ref that it could not push, such as `[rejected] (stale info)`. */
export const verdictIn = (stdout: string) => /^!\t.*\t(.*)$/m.exec(stdout)?.[1];

/** Tells a push that was refused from one that never got through. */
export function pushError(url: string, stdout: string, reason: string) {
  const verdict = verdictIn(stdout);
  // A pre-push hook that says no leaves the remote nothing to give a verdict on.
  const isStoppedHere = /failed to push/.test(reason) && !/hung up|RPC failed|disconnect|unpack/.test(reason);
  if (!verdict && !isStoppedHere) return connectionError(url, reason);
  const why = `${verdict ?? ''} ${reason}`.replace(/ ?failed to push some refs.*/, '').trim();
  return new DaybookError('push-refused', {
    message: `The push to ${url} was refused: ${why}`,
    fix: 'Put that right, then try again. The remote must be a bare repository that lets you push to the branch.',
  });
}
