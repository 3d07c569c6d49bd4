import fs from 'node:fs';
import { statesIn, writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { sharedPath } from '../../../store/ledger/enabled.js';
import { runGit } from '../code-repository.js';
import { REFS } from './timeline.js';

// Rewind points are the snapshots that `rewind` can return to. Commands, refs and state files call them checkpoints.
// In the code, a checkpoint is only the ledger's record of a commit.

/** A snapshot that can be rewound to. All but a commit stay on this machine. */
export interface RewindPoint {
  id: string;
  kind: 'turn' | 'task' | 'commit' | 'safety';
  snapshot: string;
  created_at: string;
  top: string;
  /** The session's short id. */
  session: string | null;
  prompt: string | null;
  transcript?: { agent: string; id: string; path: string };
  /** For the point saved before a rewind: whether that rewind changed files. */
  holds_files?: boolean;
  /** For the point saved before a rewind: whether it has a safety copy. Earlier versions saved only the snapshot. */
  has_copy?: boolean;
}

export const rewindPointIdOf = (snapshot: string) => snapshot.slice(0, 12);

export const rewindPointRef = (id: string) => `${REFS}checkpoints/${id}`;

export const rewindPointFile = (checkout: Checkout, id: string, ending = 'json') =>
  sharedPath(checkout, 'checkpoints', `${id}.${ending}`);

export async function keepRewindPoint(checkout: Checkout, about: Omit<RewindPoint, 'id' | 'top'>) {
  const point = { ...about, id: rewindPointIdOf(about.snapshot), top: checkout.top };
  await runGit(checkout, ['update-ref', rewindPointRef(point.id), point.snapshot]);
  writeState(rewindPointFile(checkout, point.id), point);
  return point;
}

/** Those of all the repository's work trees, newest first. */
export const localRewindPoints = (checkout: Checkout) =>
  statesIn<RewindPoint>(sharedPath(checkout, 'checkpoints')).sort((a, b) =>
    b.created_at.localeCompare(a.created_at),
  );

export async function dropRewindPoints(
  checkout: Checkout,
  ids: readonly string[],
  otherRefs: readonly string[] = [],
) {
  for (const id of ids)
    for (const ending of ['json', 'transcript', 'files'])
      fs.rmSync(rewindPointFile(checkout, id, ending), { recursive: true, force: true });
  const input = [...ids.map(rewindPointRef), ...otherRefs].map((ref) => `delete ${ref}\n`).join('');
  await runGit(checkout, ['update-ref', '--stdin'], { input });
}
