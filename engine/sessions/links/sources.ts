// The commits that a commit was made from. Git names them after an amend or a rebase; the rest are found by their lines.
import type { Checkout } from '../../../store/git/checkout.js';
import { claimLines, ENOUGH, linesFor } from '../../../store/records/checkpoints/claims.js';
import {
  type ChangedFile,
  changedFiles,
  type Commit,
  hashesIn,
  hasWords,
  readCommits,
} from '../code-repository.js';
import { makesCommit, type Reflog } from './reflog.js';

const MOST_CANDIDATES = 50;
const MOST_PATHS = 100;
/** How many reflog entries may lie between a reset and a commit that picks up its work. */
const RESET_REACH = 20;
/** Fewer lines of one file may be alike by chance. */
const FEWEST_SHARED_LINES = 3;

/**
 * How a commit relates to its source, the most certain first. A `copied` source has the same author, time and
 * subject. A `named` source has a trailer that the commit repeats.
 */
export const RELATIONS = ['amended', 'rewritten', 'copied', 'reset', 'named', 'content'] as const;
export type Relation = (typeof RELATIONS)[number];

export interface Source {
  commit: Commit;
  files: ChangedFile[];
  relation: Relation;
}

interface Clues {
  /** The commits that git says it was rewritten from. */
  rewritten: readonly string[];
  reflog: Reflog;
  /** Commits that have a checkpoint. Their branch may be gone. */
  linked: readonly string[];
}

/** For each file and each line that a commit adds: the one of `sources` that added it before, if any. */
export function sourcesOfLines(files: readonly ChangedFile[], sources: readonly Source[]) {
  const paths = new Set(files.map(({ path }) => path));
  const earlier = sources.flatMap((source) =>
    source.files.map(({ path, added }) => ({ path, added: added.map((line) => ({ ...line, source })) })),
  );
  return files.map((file) =>
    claimLines(file.added, linesFor(file, paths, earlier)).map((line) => line?.source),
  );
}

export async function findSources(checkout: Checkout, commit: Commit, files: ChangedFile[], clues: Clues) {
  const made = clues.reflog.findLastIndex((entry) => entry.commit === commit.sha && makesCommit(entry));
  const { action, from } = clues.reflog[made] ?? {};
  const named = [...clues.rewritten, ...(action === 'commit (amend)' && from ? [from] : [])];
  const sources = await sourcesFrom(
    checkout,
    commit,
    named.filter((sha) => sha !== commit.sha),
  );
  const explained = sourcesOfLines(files, sources);
  const open = files.filter(({ added }, at) =>
    added.some((line, n) => hasWords(line) && !explained[at]?.[n]),
  );
  if (open.length === 0) return sources;
  const resets = clues.reflog
    .slice(made + 1, made + 1 + RESET_REACH)
    .flatMap((entry) => (entry.action === 'reset' && entry.from) || []);
  const tips = [...clues.reflog.map((entry) => entry.commit), ...clues.linked];
  const found = await search(checkout, commit, files, { open, resets, tips });
  return [...sources, ...found.filter((source) => !named.includes(source.commit.sha))];
}

async function sourcesFrom(checkout: Checkout, { parent }: Commit, shas: readonly string[]) {
  const sources: Source[] = [];
  for (const commit of await commitsFrom(checkout, shas, ['--no-walk'])) {
    const relation = commit.parent === parent ? 'amended' : 'rewritten';
    sources.push({ commit, relation, files: await changedFiles(checkout, commit.parent, commit.sha) });
  }
  return sources;
}

const commitsFrom = async (
  checkout: Checkout,
  tips: readonly string[],
  options: string[],
  paths?: string[],
) =>
  tips.length ? readCommits(checkout, ['--ignore-missing', '--no-merges', ...options], { tips, paths }) : [];

async function search(
  checkout: Checkout,
  commit: Commit,
  files: readonly ChangedFile[],
  { open, resets, tips }: { open: ChangedFile[]; resets: string[]; tips: string[] },
) {
  const aside = [`--max-count=${MOST_CANDIDATES}`, `--until=${commit.time}`, `^${commit.sha}`];
  const paths = open.slice(0, MOST_PATHS).map(({ path }) => path);
  const everywhere = [...aside, '--full-history', '--branches', '--remotes'];
  const touching = await commitsFrom(checkout, [commit.sha, ...tips], everywhere, paths);
  const dropped = await commitsFrom(checkout, resets, aside);
  // A file may have had another name earlier on the same branch.
  const below = await commitsFrom(
    checkout,
    touching.map(({ sha }) => sha),
    aside,
  );
  const candidates = new Map([...touching, ...dropped, ...below].map((each) => [each.sha, each]));
  const committed = new Map<string, Set<string>>();
  if (candidates.size)
    for (const { path, before } of open) committed.set(path, await hashesIn(checkout, before));
  const measured = [];
  for (const candidate of candidates.values()) {
    const earlier = await changedFiles(checkout, candidate.parent, candidate.sha);
    const overlap = overlapOf(earlier, files, committed);
    const isDropped = dropped.some(({ sha }) => sha === candidate.sha);
    const relation = candidate.stamp === commit.stamp ? ('copied' as const) : relationBy(overlap, isDropped);
    measured.push({ commit: candidate, files: earlier, relation, isAlike: overlap.shared > 0 });
  }
  // A candidate that shares only a few lines counts if it is an ancestor or a copy of a certain source. Little may be
  // left of a branch's early commits, and a rebase that stopped has made copies.
  const sure = measured.filter(({ relation }) => relation === 'reset' || relation === 'content');
  return measured.flatMap(({ isAlike, ...source }): Source[] => {
    const leadsHere = (other: { commit: Commit }) =>
      other.commit.stamp === source.commit.stamp || descendsFrom(other.commit, source.commit.sha, candidates);
    const relatives = isAlike ? sure.filter(leadsHere).map(({ relation }) => relation) : [];
    const relation = RELATIONS.find((each) => each === source.relation || relatives.includes(each));
    return relation ? [{ ...source, relation }] : [];
  });
}

function descendsFrom({ parent }: Commit, sha: string, commits: ReadonlyMap<string, Commit>): boolean {
  const next = commits.get(parent ?? '');
  return parent === sha || (next !== undefined && descendsFrom(next, sha, commits));
}

/** Counts the shared lines that have letters or digits, leaving out those that the file held already. */
function overlapOf(
  earlier: readonly ChangedFile[],
  files: readonly ChangedFile[],
  committed: ReadonlyMap<string, ReadonlySet<string>>,
) {
  const paths = new Set(files.map(({ path }) => path));
  const byFile = files.map((file) => {
    const newLines = (lines: readonly ChangedFile['added'][number][]) =>
      new Set(
        lines.flatMap((line) =>
          hasWords(line) && !committed.get(file.path)?.has(line.hash) ? line.hash : [],
        ),
      );
    const before = newLines(linesFor(file, paths, earlier).flat());
    const now = newLines(file.added);
    return { before: before.size, now: now.size, shared: [...before].filter((hash) => now.has(hash)).length };
  });
  const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);
  const inAll = sum(earlier.map(({ added }) => new Set(added.filter(hasWords).map(({ hash }) => hash)).size));
  return { byFile, inAll, shared: sum(byFile.map(({ shared }) => shared)) };
}

function relationBy(
  { byFile, inAll, shared }: ReturnType<typeof overlapOf>,
  isDropped: boolean,
): Relation | undefined {
  if (shared === 0) return undefined;
  if (
    isDropped &&
    byFile.some((file) => file.shared >= Math.max(1, ENOUGH * Math.min(file.before, file.now)))
  )
    return 'reset';
  const holdsFile = byFile.some((file) => file.shared >= Math.max(FEWEST_SHARED_LINES, ENOUGH * file.before));
  return holdsFile || shared >= ENOUGH * inAll ? 'content' : undefined;
}
