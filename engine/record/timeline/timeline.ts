// A work tree's snapshots, as a chain of commits that says who made each change. `git blame` on it gives exact lines.
import fs from 'node:fs';
import { basename } from 'node:path';
import { git, NO_HOOKS } from '../../../store/git/run.js';
import { type Checkout, ownPath, readState, sharedPath } from '../../../store/recording/checkout.js';
import { fileNameFor, statesIn, writeState } from '../../../store/recording/machine.js';
import { resolveCommit, run, SUBMODULE_MODE } from '../code.js';

/** A turn, as far as hooks know it. The ledger's own id for it is found when a commit is linked. */
export interface Actor {
  /** The session's short id. */
  session: string;
  /** The turn began no later than this. */
  until: string;
  /** A hash of the start of its prompt. */
  prompt_key?: string;
}

/** A snapshot's message. It holds no text of a session, so that an aborted one leaves none. */
export interface Authorship {
  actors: Actor[];
  /** The files that changed since the snapshot before, with a position in `actors`. A person changed the others. */
  files: Record<string, number>;
}

export interface OpenTurn extends Omit<Actor, 'until'> {
  started: string;
  /** How long the transcript was then. */
  transcript_bytes: number;
}

export interface WorkState {
  open: OpenTurn[];
  /** Files that hold an agent's work that is not yet committed. */
  pending: string[];
}

/** A snapshot that can be rewound to. All but a commit stay on this machine. */
export interface LocalCheckpoint {
  id: string;
  kind: 'turn' | 'task' | 'commit' | 'safety';
  snapshot: string;
  created_at: string;
  top: string;
  /** The session's short id. */
  session: string | null;
  prompt: string | null;
  transcript?: { agent: string; id: string; path: string };
  /** For a safety checkpoint: whether the rewind after it changed files. */
  holds_files?: boolean;
}

export const REFS = 'refs/daybook/';
const NOBODY = {
  GIT_AUTHOR_NAME: 'Daybook',
  GIT_AUTHOR_EMAIL: 'daybook@localhost',
  GIT_COMMITTER_NAME: 'Daybook',
  GIT_COMMITTER_EMAIL: 'daybook@localhost',
};

export const timelineRef = ({ gitDir, commonDir }: Checkout) =>
  `${REFS}timelines/${gitDir === commonDir ? 'main' : basename(fileNameFor(basename(gitDir)), '.json')}`;
export const checkpointRef = (id: string) => `${REFS}checkpoints/${id}`;
export const checkpointFile = (checkout: Checkout, id: string, ending = 'json') =>
  sharedPath(checkout, 'checkpoints', `${id}.${ending}`);

export const tipOf = (checkout: Checkout) => resolveCommit(checkout, timelineRef(checkout));

export const readWorkState = (checkout: Checkout) =>
  readState<WorkState>(ownPath(checkout, 'work.json')) ?? { open: [], pending: [] };
export const writeWorkState = (checkout: Checkout, state: WorkState) =>
  writeState(ownPath(checkout, 'work.json'), state);

/** The tree of a private index, less nested checkouts. */
export async function treeOf(checkout: Checkout, index: string) {
  const listed = await run(checkout, ['ls-files', '--stage', '-z'], { index });
  const nested = Array.from(
    listed.matchAll(new RegExp(`(?:^|\0)${SUBMODULE_MODE} [^\t]*\t([^\0]*)`, 'g')),
    ([, path]) => `${path}\0`,
  );
  if (nested.length)
    await run(checkout, ['update-index', '--force-remove', '-z', '--stdin'], {
      index,
      input: nested.join(''),
    });
  return run(checkout, ['write-tree'], { index });
}

/** Stores a snapshot without moving any ref. */
export function commitSnapshot(
  { top }: Checkout,
  tree: string,
  parent: string | undefined,
  authorship?: Authorship,
) {
  // The time keeps two snapshots of the same files apart.
  const input = `${JSON.stringify({ at: new Date().toISOString(), actors: [], files: {}, ...authorship })}\n`;
  return git(top, [...NO_HOOKS, 'commit-tree', '--no-gpg-sign', ...(parent ? ['-p', parent] : []), tree], {
    input,
    env: NOBODY,
  });
}

export const moveTimeline = (checkout: Checkout, snapshot: string) =>
  run(checkout, ['update-ref', timelineRef(checkout), snapshot]);

export async function keepCheckpoint(checkout: Checkout, about: Omit<LocalCheckpoint, 'id' | 'top'>) {
  const checkpoint = { ...about, id: about.snapshot.slice(0, 12), top: checkout.top };
  await run(checkout, ['update-ref', checkpointRef(checkpoint.id), checkpoint.snapshot]);
  writeState(checkpointFile(checkout, checkpoint.id), checkpoint);
  return checkpoint;
}

/** Those of all the repository's work trees, newest first. */
export const localCheckpoints = (checkout: Checkout) =>
  statesIn<LocalCheckpoint>(sharedPath(checkout, 'checkpoints')).sort((a, b) =>
    b.created_at.localeCompare(a.created_at),
  );

export async function dropCheckpoints(
  checkout: Checkout,
  ids: readonly string[],
  otherRefs: readonly string[] = [],
) {
  for (const id of ids)
    for (const ending of ['json', 'transcript'])
      fs.rmSync(checkpointFile(checkout, id, ending), { force: true });
  const input = [...ids.map(checkpointRef), ...otherRefs].map((ref) => `delete ${ref}\n`).join('');
  await run(checkout, ['update-ref', '--stdin'], { input });
}
