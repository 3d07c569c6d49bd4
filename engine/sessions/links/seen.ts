// Records which commits of a clone have been checked for an agent's work.
import { readState, writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { sharedPath } from '../../../store/ledger/enabled.js';
import { resolveCommit, runGit } from '../code-repository.js';

/** The tips of its branches and work trees. */
interface Seen {
  /** When recording began. */
  at_first: string[];
  lately: string[];
}

const seenFile = (checkout: Checkout) => sharedPath(checkout, 'seen.json');

export const readSeen = (checkout: Checkout) => readState<Seen>(seenFile(checkout));
export const writeSeen = (checkout: Checkout, seen: Seen) => writeState(seenFile(checkout), seen);

export async function tipsOf(checkout: Checkout, trees: readonly Checkout[]) {
  const branches = (await runGit(checkout, ['rev-parse', '--branches'])).split('\n');
  const heads = await Promise.all(trees.map((tree) => resolveCommit(tree, 'HEAD')));
  return [...new Set([...branches, ...heads].flatMap((tip) => tip || []))];
}

export async function isSinceEnabled(checkout: Checkout, sha: string) {
  const earlier = readSeen(checkout)?.at_first;
  const input = [sha, ...(earlier ?? []).map((tip) => `^${tip}`)].map((line) => `${line}\n`).join('');
  return (
    earlier !== undefined &&
    (await runGit(checkout, ['rev-list', '-1', '--ignore-missing', '--stdin'], { input })) !== ''
  );
}
