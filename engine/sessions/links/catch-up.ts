// Links the commits that no hook has reported. Git runs none after `git am`, and ours start nothing while no work is
// pending, although a squash or a cherry-pick may then remake an agent's commit.
import type { Checkout } from '../../../store/git/checkout.js';
import { runGit, workTreesOf } from '../code-repository.js';
import { isRebasing } from '../hook/events.js';
import { tryOnceAndNote } from '../recordings/failures.js';
import { settlePending } from '../timeline/pending.js';
import { withTimeline } from '../timeline/queue.js';
import { linkCommit, linkedCommits } from './jobs.js';
import { makesCommit, readReflog } from './reflog.js';
import { readSeen, tipsOf, writeSeen } from './seen.js';

const MOST_COMMITS = 200;

export async function catchUp(checkout: Checkout) {
  // The commits of a rebase that is under way may yet be abandoned.
  const all = await workTreesOf(checkout);
  const trees = all.filter((tree) => !isRebasing(tree));
  const tips = await tipsOf(checkout, trees);
  const known = new Set(readSeen(checkout)?.lately);
  if (tips.every((tip) => known.has(tip))) return;
  for (const tree of all) await withTimeline(tree, () => Promise.resolve());
  const { at_first = tips, lately = tips } = readSeen(checkout) ?? {};
  const made = await madeSince(checkout, trees, tips, lately);
  // One at a time, so that a commit that is being made does not wait for them all.
  for (const { tree, sha } of made) {
    const link = async () => linkCommit(tree, sha, { branch: await branchWith(tree, sha), isLate: true });
    await withTimeline(tree, () => tryOnceAndNote('Recording a commit', tree.top, link));
  }
  if (made.length) for (const tree of trees) await withTimeline(tree, () => settlePending(tree));
  writeSeen(checkout, { at_first, lately: tips });
}

/** The unlinked commits that were made in this clone, oldest first, each with the work tree that made it. */
async function madeSince(checkout: Checkout, trees: readonly Checkout[], tips: string[], earlier: string[]) {
  const input = [...tips, ...earlier.map((tip) => `^${tip}`)].map((line) => `${line}\n`).join('');
  const options = [
    '--ignore-missing',
    '--no-merges',
    '--topo-order',
    `--max-count=${MOST_COMMITS}`,
    '--stdin',
  ];
  const list = async (...more: string[]) =>
    (await runGit(checkout, ['rev-list', ...options, ...more], { input })).split('\n').filter(Boolean);
  const linked = new Set(linkedCommits(checkout));
  const commits = (await list()).filter((sha) => !linked.has(sha));
  if (commits.length === 0) return [];
  const unpushed = new Set(await list('--not', '--remotes'));
  const makers = new Map<string, Checkout>();
  for (const tree of trees)
    for (const { commit } of (await readReflog(tree)).filter(makesCommit)) makers.set(commit, tree);
  return commits
    .filter((sha) => makers.has(sha) || unpushed.has(sha))
    .map((sha) => ({ sha, tree: makers.get(sha) ?? checkout }))
    .toReversed();
}

/** Of the branches that hold a commit, the one whose tip is nearest to it. */
async function branchWith(checkout: Checkout, sha: string) {
  const name = await runGit(checkout, ['name-rev', '--name-only', '--refs=refs/heads/*', sha]);
  return name === 'undefined' ? null : name.replace(/[~^].*/, '');
}
