// Prepares the links of a commit as jobs. A job waits under DAYBOOK_HOME until it is written to the ledger, so it
// outlives its work tree.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import { readIfThere } from '../../../store/base/files.js';
import { namesIn, readState, writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { readEnabled, sharedPath } from '../../../store/ledger/enabled.js';
import type { Checkpoint, LinkedCommit } from '../../../store/records/checkpoints/checkpoint.js';
import { asRuns } from '../../../store/records/checkpoints/lines.js';
import { trailersIn } from '../../../store/records/checkpoints/trailer.js';
import { projectOf } from '../../../store/records/sessions/project.js';
import { recordingPath } from '../../../store/records/sessions/recording/machine.js';
import {
  changedFiles,
  type Commit,
  currentBranch,
  patchIdOf,
  readCommit,
  runGit,
} from '../code-repository.js';
import { Attribution, type Author, isActor } from '../timeline/attribute.js';
import { type Actor, readWorkState, tipOf } from '../timeline/timeline.js';
import { readReflog, type Reflog } from './reflog.js';
import { isSinceEnabled } from './seen.js';
import { findSources, type Relation, type Source, sourcesOfLines } from './sources.js';

const MOST_LINKED = 500;

/** A commit that another was made from. */
export interface Origin {
  sha: string;
  trailers: string[];
  relation: Relation;
  added_lines: number;
  /** It was copied, and is still on a branch. */
  stays?: boolean;
}

/** A checkpoint whose files point into `actors`, since its turns are not known yet. */
export type Draft = Awaited<ReturnType<typeof describeCommit>> &
  Pick<Checkpoint, 'id' | 'files'> & { actors: Actor[]; origins?: Origin[] };

type Work = { draft: Draft } | { rewrites: { from: string; to: LinkedCommit; subject: string }[] };
export type Job = Work & { ledger: string; top: string };

/** The commits of this clone that have a checkpoint, one a line. The hook after a rebase looks here before it starts Node. */
const linkedFile = (checkout: Checkout) => sharedPath(checkout, 'linked');

export const linkedCommits = (checkout: Checkout) =>
  (readIfThere(linkedFile(checkout))?.toString() ?? '').split('\n').filter(Boolean);

/** The id of the checkpoint of a commit that has no trailer of its own. */
export const idFor = (sha: string) => hash('sha256', sha).slice(0, 12);

let added = 0;

function addJob(checkout: Checkout, work: Work, commits: string[]) {
  const job: Job = { ...work, top: checkout.top, ledger: readEnabled(checkout)?.ledger ?? '' };
  writeState(
    recordingPath('jobs', `${Date.now()}-${process.pid}-${String(++added).padStart(6, '0')}.json`),
    job,
  );
  fs.appendFileSync(linkedFile(checkout), commits.map((sha) => `${sha}\n`).join(''));
}

/** Oldest first. */
export const waitingJobs = () =>
  namesIn(recordingPath('jobs')).flatMap((name) => {
    const file = recordingPath('jobs', name);
    const job = readState<Job>(file);
    return job ? [{ file, job }] : [];
  });

/** What a checkpoint says of the commit itself. */
export async function describeCommit(
  checkout: Checkout,
  { sha, parent, subject, author, time }: Commit,
  branch: string | null,
) {
  const { project_id } = await projectOf({ cwd: checkout.top });
  const commits = [{ sha, parent, inferred: false }];
  return {
    created_at: time,
    project_id,
    branch,
    subject,
    author,
    patch_id: await patchIdOf(checkout, sha),
    commits,
  };
}

interface HowMade {
  branch: string | null;
  /** The commits that git says it was rewritten from. */
  rewritten?: readonly string[];
  /** No hook reported it. */
  isLate?: boolean;
}

export async function linkCommit(
  checkout: Checkout,
  sha: string,
  { branch, rewritten = [], isLate }: HowMade,
) {
  const commit = await readCommit(checkout, sha);
  if (commit.isMerge) return;
  const files = await changedFiles(checkout, commit.parent, sha);
  const linked = linkedCommits(checkout);
  const reflog = await readReflog(checkout);
  const sources = await findSources(checkout, commit, files, {
    rewritten,
    reflog,
    linked: linked.slice(-MOST_LINKED),
  });
  const known = sources.filter(
    (source) => linked.includes(source.commit.sha) || trailersIn(source.commit.message).length,
  );
  const sourceOf = sourcesOfLines(files, sources);
  const isCarried = (source: Source | undefined) =>
    source && known.includes(source) && rewritten.includes(source.commit.sha);
  // Every line comes from a rewritten commit that has a checkpoint, so the link that `linkRewrites` adds is enough.
  if (rewritten.length && sourceOf.flat().every(isCarried)) return;
  const attribution = await Attribution.of(checkout, {
    tree: `${sha}^{tree}`,
    parent: commit.parent,
    isLate,
  });
  const trailers = trailersIn(commit.message);
  const hasOrigin = known.length + trailers.length > 0;
  if (!hasOrigin && !files.some(({ path }) => attribution.hasSeen(path))) return;
  const ownCommits = await committedHere(
    checkout,
    sources.filter((source) => !known.includes(source)),
    reflog,
  );
  const pending = new Set(readWorkState(checkout).pending);
  const actors = new Set<Actor>();
  const positionOf = (author: Author) => (isActor(author) ? [...actors.add(author)].indexOf(author) : null);
  const attributed: Checkpoint['files'] = [];
  for (const [at, file] of files.entries()) {
    const { whole, lines } = await attribution.of(file);
    // To the snapshots, lines that git brought from another commit look like the work of whoever ran git.
    const mayHaveRunGit = (author: Author) => author === 'person' || author?.moved_lines;
    const isBrought = (source: Source | undefined) => source !== undefined && !ownCommits.has(source);
    if (pending.has(file.path) && !(mayHaveRunGit(whole) && sourceOf[at]?.some(isBrought))) positionOf(whole);
    const owned = file.added.map((line, n) => {
      const author = mayHaveRunGit(lines[n]) && isBrought(sourceOf[at]?.[n]) ? undefined : lines[n];
      return { ...line, turn: positionOf(author), unknown: author === undefined };
    });
    attributed.push({ path: file.path, runs: asRuns(owned) });
  }
  if (actors.size === 0 && !hasOrigin) return;
  const origins = await Promise.all(known.map((source) => originOf(checkout, source, trailers)));
  // The trailers of a message that was copied name checkpoints too.
  origins.push({ sha, trailers, relation: 'named', added_lines: 0, stays: true });
  // Git's commit times have whole seconds, which are too coarse to order two commits.
  const about = { ...(await describeCommit(checkout, commit, branch)), created_at: new Date().toISOString() };
  // A trailer that came with a patch or a copy may be that of a checkpoint that this ledger has yet to fetch.
  const isBorrowed =
    isLate || origins.some((origin) => origin.sha !== sha && origin.trailers.includes(trailers.at(-1) ?? ''));
  const id = (!isBorrowed && trailers.at(-1)) || idFor(sha);
  addJob(checkout, { draft: { ...about, id, files: attributed, actors: [...actors], origins } }, [sha]);
}

/** The sources that were committed in this work tree while it was being recorded. */
async function committedHere(checkout: Checkout, sources: readonly Source[], reflog: Reflog) {
  const ownCommits = new Set<Source>();
  for (const source of sources) {
    const { sha } = source.commit;
    const isOwn = reflog.some(({ commit, action }) => commit === sha && action === 'commit');
    if (isOwn && (await tipOf(checkout)) && (await isSinceEnabled(checkout, sha))) ownCommits.add(source);
  }
  return ownCommits;
}

async function originOf(
  checkout: Checkout,
  { commit, files, relation }: Source,
  named: readonly string[],
): Promise<Origin> {
  const { sha, message } = commit;
  const trailers = trailersIn(message);
  const branchWith = () => runGit(checkout, ['for-each-ref', '--count=1', `--contains=${sha}`, 'refs/heads']);
  return {
    sha,
    trailers,
    relation: relation === 'content' && trailers.some((id) => named.includes(id)) ? 'named' : relation,
    added_lines: files.reduce((sum, { added }) => sum + added.length, 0),
    stays: relation === 'copied' && (await branchWith()) !== '',
  };
}

export async function linkRewrites(checkout: Checkout, pairs: readonly [from: string, to: string][]) {
  const linked = linkedCommits(checkout);
  const branch = currentBranch(checkout);
  // A squash, a conflict or an edit may have brought lines that no checkpoint knows.
  for (const sha of new Set(pairs.map(([, to]) => to).filter((to) => !linked.includes(to)))) {
    const rewritten = pairs.flatMap(([from, to]) => (to === sha ? from : []));
    await linkCommit(checkout, sha, { branch, rewritten });
  }
  const rewrites = [];
  for (const [from, sha] of pairs.filter(([from]) => linked.includes(from))) {
    const { parent, subject } = await readCommit(checkout, sha);
    rewrites.push({ from, to: { sha, parent, inferred: false }, subject });
  }
  if (rewrites.length)
    addJob(
      checkout,
      { rewrites },
      rewrites.map(({ to }) => to.sha),
    );
}
