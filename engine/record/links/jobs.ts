// What the ledger is to learn of a commit. Jobs wait under DAYBOOK_HOME until it has, whatever becomes of the work tree.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import type { Checkpoint, LinkedCommit } from '../../../store/checkpoints/checkpoint.js';
import { asRuns } from '../../../store/checkpoints/lines.js';
import { trailersIn } from '../../../store/checkpoints/trailer.js';
import { readIfThere } from '../../../store/files.js';
import { type Checkout, readEnabled, readState, sharedPath } from '../../../store/recording/checkout.js';
import { namesIn, recordingPath, writeState } from '../../../store/recording/machine.js';
import { projectOf } from '../../../store/sessions/project.js';
import { changedFiles, type Commit, patchIdOf, readCommit, run } from '../code.js';
import { Attribution } from '../timeline/attribute.js';
import type { Actor } from '../timeline/timeline.js';

/** A checkpoint whose files point into `actors`, since its turns are not known yet. */
export type Draft = Awaited<ReturnType<typeof describeCommit>> &
  Pick<Checkpoint, 'id' | 'files'> & { actors: Actor[] };

type Work = { draft: Draft } | { rewrites: { from: string; to: LinkedCommit; subject: string }[] };
export type Job = Work & { ledger: string; top: string };

/** The commits of this clone that have a checkpoint, one a line. The hook after a rebase looks here before it starts Node. */
const linkedFile = (checkout: Checkout) => sharedPath(checkout, 'linked');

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

export async function linkCommit(checkout: Checkout, sha: string, branch: string | null) {
  const commit = await readCommit(checkout, sha);
  const attribution =
    !commit.isMerge && (await Attribution.of(checkout, await run(checkout, ['rev-parse', `${sha}^{tree}`])));
  if (!attribution) return;
  const actors = new Set<Actor>();
  const positionOf = (actor: Actor | undefined) => (actor ? [...actors.add(actor)].indexOf(actor) : null);
  const files: Checkpoint['files'] = [];
  for (const file of await changedFiles(checkout, commit.parent, sha)) {
    const { whole, lines } = await attribution.of(file);
    positionOf(whole);
    files.push({
      path: file.path,
      runs: asRuns(file.added.map((line, at) => ({ ...line, turn: positionOf(lines[at]) }))),
    });
  }
  if (actors.size === 0) return;
  const id = trailersIn(commit.message).at(-1) ?? randomBytes(6).toString('hex');
  // Git's own time has whole seconds, which would not tell which of two commits came first.
  const about = { ...(await describeCommit(checkout, commit, branch)), created_at: new Date().toISOString() };
  addJob(checkout, { draft: { ...about, id, files, actors: [...actors] } }, [sha]);
}

export async function linkRewrites(checkout: Checkout, pairs: readonly [from: string, to: string][]) {
  const linked = readIfThere(linkedFile(checkout))?.toString() ?? '';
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
