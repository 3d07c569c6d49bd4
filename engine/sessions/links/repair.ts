import type { Checkout } from '../../../store/git/checkout.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import {
  type Checkpoint,
  type LinkedCommit,
  readCheckpoint,
} from '../../../store/records/checkpoints/checkpoint.js';
import { claimsOn, ENOUGH } from '../../../store/records/checkpoints/claims.js';
import { allCheckpoints } from '../../../store/records/checkpoints/credit.js';
import { countLines } from '../../../store/records/checkpoints/lines.js';
import { trailersIn } from '../../../store/records/checkpoints/trailer.js';
import {
  type ChangedFile,
  changedFiles,
  patchIdOf,
  readCommits,
  requireCommit,
  runGit,
} from '../code-repository.js';

const MOST_COMMITS = 1000;
const CLOCK_SLACK_MS = 86_400_000;

export interface Repair {
  id: string;
  commit: LinkedCommit;
  by: 'trailer' | 'patch-id' | 'content';
}

/** Finds the commits of the current branch that hold the work of checkpoints whose own commits are not on it. */
export async function findRepairs(ledger: Ledger, checkout: Checkout): Promise<Repair[]> {
  const tip = await requireCommit(checkout, 'HEAD');
  const onBranch = new Set((await runGit(checkout, ['rev-list', tip])).split('\n'));
  const lost = (await allCheckpoints(ledger)).filter(
    ({ commits }) => !commits.some(({ sha }) => onBranch.has(sha)),
  );
  const head = await ledger.head();
  const unplaced = new Set(
    (await Promise.all(lost.map(({ id }) => readCheckpoint(head, id)))).filter((each) => each !== undefined),
  );
  const commits = (
    await readCommits(checkout, ['--no-merges', `--max-count=${MOST_COMMITS}`, tip])
  ).toReversed();
  const repairs: Repair[] = [];
  const place = (checkpoint: Checkpoint, { sha, parent }: (typeof commits)[number], by: Repair['by']) => {
    repairs.push({ id: checkpoint.id, commit: { sha, parent, inferred: by !== 'trailer' }, by });
    unplaced.delete(checkpoint);
  };
  for (const commit of commits) {
    const named = trailersIn(commit.message);
    for (const checkpoint of unplaced)
      if (named.includes(checkpoint.id)) place(checkpoint, commit, 'trailer');
  }
  for (const commit of commits) {
    const earlier = [...unplaced].filter(
      ({ created_at }) => Date.parse(created_at) < Date.parse(commit.time) + CLOCK_SLACK_MS,
    );
    if (earlier.length === 0) continue;
    const [patchId, files] = await Promise.all([
      patchIdOf(checkout, commit.sha),
      changedFiles(checkout, commit.parent, commit.sha),
    ]);
    for (const checkpoint of earlier) {
      if (patchId && checkpoint.patch_id === patchId) place(checkpoint, commit, 'patch-id');
      else if (holdsWorkOf(files, checkpoint)) place(checkpoint, commit, 'content');
    }
  }
  return repairs;
}

/** Braces and blank lines are in every commit, so at least one line that says something must be among those found. */
function holdsWorkOf(files: readonly ChangedFile[], checkpoint: Checkpoint) {
  const own = files.filter(({ path }) => checkpoint.files.some((file) => file.path === path));
  const found = claimsOn(own, [checkpoint]).flatMap((claims, file) =>
    claims.flatMap((claim, at) => (claim?.by ? [own[file]?.added[at]?.text ?? ''] : [])),
  );
  return (
    found.some((text) => /[\p{L}\p{N}]{3}/u.test(text)) &&
    found.length >= ENOUGH * countLines(checkpoint).agent_lines
  );
}
