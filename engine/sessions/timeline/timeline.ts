// A work tree's snapshots, as a chain of commits that says who made each change. `git blame` on it gives exact lines.
import fs from 'node:fs';
import { basename } from 'node:path';
import { tryParseJson } from '../../../store/base/json.js';
import { fileNameFor, readState, statesIn, writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { git, NO_HOOKS } from '../../../store/git/run.js';
import { ownPath, sharedPath } from '../../../store/ledger/enabled.js';
import { resolveCommit, run, SUBMODULE_MODE } from '../code.js';
import type { Remarks } from '../snapshot/selection.js';

/** A turn, as far as hooks know it. The ledger's own id for it is found when a commit is linked. */
export interface Actor {
  /** The session's short id. */
  session: string;
  /** The turn began no later than this. */
  until: string;
  /** A hash of the start of its prompt. */
  prompt_key?: string;
  /** It ran a git command that brings in lines from elsewhere, such as a merge. */
  moved_lines?: boolean;
}

/** A snapshot's message. It holds no text of a session, so that an aborted one leaves none. */
export interface Authorship extends Remarks {
  actors: Actor[];
  /** The files that changed since the snapshot before, with a position in `actors`. */
  files: Record<string, number>;
  /** Those that changed while nobody was watching, or `true` for all. A person changed the others. */
  unknown?: string[] | true;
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
  /** Since the last snapshot, a turn has begun or ended without one. */
  has_gap?: boolean;
  /** The turns that ended so. */
  unsaved?: EndedTurn[];
  /** Files that were changed before recording began. */
  unseen?: string[];
}

export type EndedTurn = OpenTurn & { until: string };

/** Whether an agent's work is under way or not yet committed. */
export const isBusy = ({ open, pending, unsaved = [] }: WorkState) =>
  open.length + pending.length + unsaved.length > 0;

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
  /** For a safety checkpoint: whether it has a safety copy. Those of earlier versions have only their snapshot. */
  has_copy?: boolean;
}

export const REFS = 'refs/daybook/';
export const TIMELINES = `${REFS}timelines/`;
export const NOBODY = {
  GIT_AUTHOR_NAME: 'Daybook',
  GIT_AUTHOR_EMAIL: 'daybook@localhost',
  GIT_COMMITTER_NAME: 'Daybook',
  GIT_COMMITTER_EMAIL: 'daybook@localhost',
};

export const timelineRef = ({ gitDir, commonDir }: Checkout) =>
  `${TIMELINES}${gitDir === commonDir ? 'main' : basename(fileNameFor(basename(gitDir)), '.json')}`;
export const checkpointIdOf = (snapshot: string) => snapshot.slice(0, 12);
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
  authorship?: Partial<Authorship>,
) {
  // The time keeps two snapshots of the same files apart.
  const input = `${JSON.stringify({ at: new Date().toISOString(), actors: [], files: {}, ...authorship })}\n`;
  return git(top, [...NO_HOOKS, 'commit-tree', '--no-gpg-sign', ...(parent ? ['-p', parent] : []), tree], {
    input,
    env: NOBODY,
  });
}

/** The first snapshot of a timeline knows no authors. */
export async function readSnapshot(checkout: Checkout, snapshot: string): Promise<Authorship> {
  const text = await run(checkout, ['cat-file', 'commit', snapshot]);
  const [header = '', message = ''] = text.split('\n\n');
  const said = tryParseJson(message) as Partial<Authorship> | undefined;
  return { actors: [], files: {}, ...said, ...(!/^parent /m.test(header) && { unknown: true }) };
}

export const moveTimeline = (checkout: Checkout, snapshot: string) =>
  run(checkout, ['update-ref', timelineRef(checkout), snapshot]);

export async function keepCheckpoint(checkout: Checkout, about: Omit<LocalCheckpoint, 'id' | 'top'>) {
  const checkpoint = { ...about, id: checkpointIdOf(about.snapshot), top: checkout.top };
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
    for (const ending of ['json', 'transcript', 'files'])
      fs.rmSync(checkpointFile(checkout, id, ending), { recursive: true, force: true });
  const input = [...ids.map(checkpointRef), ...otherRefs].map((ref) => `delete ${ref}\n`).join('');
  await run(checkout, ['update-ref', '--stdin'], { input });
}
